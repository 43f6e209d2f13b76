//! The forms of term that bind no name, as weighted templates.
//!
//! | hole | filled with |
//! | --- | --- |
//! | `$S`, `$s` | a term of the sort wanted; the small letter may be untyped |
//! | `$U`, `$u`, `$t` | an integer of some other type U; a value that fits T |
//! | `$G`, `$R`, `$B` | a guard; one that is not known at compile time; a `bool` |
//! | `$C`, `$V`, `$W` | a command; a place of type T; one of type `[T; n]` |
//! | `$A`, `$E` | an array `[T; n]`; an array `[U; n]` |
//! | `$F`, `$H`, `$M` | a function from T, from two Ts or from U, to T |
//! | `$I`, `$i` | an index for n elements, at run time and perhaps out of range; at compile time |
//! | `$J`, `$j`, `$N` | the same for the bits of a U; a shift amount |
//! | `$L`, `$w` | a literal that fits T; a compile-time number below the width of T |
//! | `$X`, `$Y` | the types T and U themselves |
//!
//! T is the type of the expression or variable wanted, and for a command any type.

use gos_frontend::ValueType;
use rand::seq::IndexedRandom;

use super::Generator;
use super::sort::{COM, Ground, Sort, array, exp, unsigned, var};

type Forms = &'static [(u32, &'static str)];

/// Polymorphic definitions. A program has those that it calls.
pub const HELPERS: [(&str, &str); 12] = [
    ("same", "(x) = x"),
    ("first", "(x, _other) = x"),
    ("double", "(x) = x + x"),
    ("twice", "(f) = fun(x) => f(f(x))"),
    ("compose", "(f, g, x) = f(g(x))"),
    ("turn", "(x, n) = if n == 0 then x else x[0..width(x) - n] ++ x[width(x) - n..width(x)]"),
    ("last", "(a) = a[len(a) - 1]"),
    ("both", "(f, x, y) = share once = f in (once(x), once(y))"),
    ("swap", "(p, q) = let t = !p in p := !q; q := t"),
    ("update", "(p, f) = p := f(!p)"),
    ("times", "(n, c) = for i in 0..n do c"),
    ("until", "(done, step) = while not done do step"),
];

const ANY: Forms = &[(6, "(if $G then $S else $S)"), (3, "($C; $S)"), (1, "same($S)"), (1, "first($S, $C)")];

const VALUE: Forms = &[
    (2, "(if $R then $S else $s)"),
    (2, "(if $R then $s else $S)"),
    (3, "$A[$I]"),
    (1, "$A[$i]"),
    (1, "last($A)"),
    (2, "reduce($H, $A)"),
    (1, "map($M, $E)[$I]"),
    (1, "twice($F)($S)"),
    (1, "compose($F, $M, $U)"),
    (1, "(let (p, q) = both($F, $S, $S) in $H(p, q))"),
];

const INTEGER: Forms = &[
    (6, "($S + $s)"),
    (3, "($S + $s + $s - $s)"),
    (4, "($s - $S)"),
    (2, "($S - $s)"),
    (6, "($S * $s)"),
    (2, "($s * $S + $s)"),
    (3, "($S & $s)"),
    (3, "($s | $S)"),
    (5, "($S ^ $s)"),
    (3, "($S << $N)"),
    (6, "($S >> $N)"),
    (2, "(-$S)"),
    (2, "(~$S)"),
    (1, "double($S)"),
    (4, "($U as $X)"),
    (2, "(($U as $X) * ($U as $X))"),
    (2, "(($U ++ $S) as $X)"),
    (2, "($U[$j..width(0 as $Y)] as $X)"),
    (1, "(turn($S, $w) as $X)"),
    (2, "($B as $X)"),
    (2, "(($U < $u) as $X)"),
    (2, "(let (p, q) = ($S, $S) in if p >= q then p - q else q)"),
    (1, "((if $R then 0 else $L) & $S)"),
    (1, "(let p = $S in let q = $S in if $G then p + q else p - q)"),
    (1, "(let p = $S in if p[0] then (p >> 1) ^ $L else p >> 1)"),
    (1, "($S ^ ($L << $I))"),
    (1, "($S + (if $R then $L else $L) * [$L, $L, $L][$R])"),
    (1, "((new t := (1 << $I) - (if $R then 3 else 70000) in !t) as $X)"),
    (1, "(new(fun(r, w) => w($U as u32); $C; w(r + $N as u32); r) as $X)"),
];

/// Wide dividers are slow to simulate, so these are mostly kept to narrow types.
const DIVISION: Forms = &[(2, "($S / $s)"), (1, "($s / $S)"), (2, "($S % $s)"), (1, "($s % $S)")];

const BOOLEAN: Forms = &[
    (8, "($U < $u)"),
    (8, "($u <= $U)"),
    (8, "($U > $u)"),
    (8, "($U >= $u)"),
    (8, "($U == $u)"),
    (8, "($u != $U)"),
    (3, "($E == $E)"),
    (3, "(($U, $B) != ($u, true))"),
    (8, "$U[$J]"),
    (8, "$U[$j]"),
    (5, "($B and $B)"),
    (5, "($B or $B)"),
    (5, "(not $B)"),
];

const COMMAND: Forms = &[
    (8, "($V := $t)"),
    (6, "(if $G then $C)"),
    (3, "seq($C, $C)"),
    (2, "comp($C, $C)"),
    (1, "swap($V, $V)"),
    (2, "update($V, $F)"),
    (1, "times($i, $C)"),
];

const PLACE: Forms = &[(2, "$W[$I]"), (1, "$W[$i]")];

/// Calls of the standard library, on integers.
const LIBRARY: Forms = &[
    (2, "min($S, $s)"),
    (2, "max($s, $S)"),
    (2, "abs($S)"),
    (2, "clamp($S, $s, $s)"),
    (2, "sum($A)"),
    (1, "(let (p, _) = zip($A, $E)[$I] in p)"),
    (1, "scan($H, $A)[$I]"),
    (2, "rotl($S, $N)"),
    (1, "rotr($S, $N)"),
    (1, "reverse($S)"),
    (2, "(popcount($U) as $X)"),
    (2, "(leading_zeros($U) as $X)"),
    (2, "(widening_add($S, $U) as $X)"),
    (1, "(widening_sub($U, $S) as $X)"),
    (2, "(widening_mul($S, $U) as $X)"),
    (1, "(saturate($U, $w + 1) as $X)"),
    (2, "saturating_add($S, $S)"),
    (1, "saturating_sub($S, $S)"),
    (1, "saturating_mul($S, $S)"),
    (1, "round_shift($S, $w)"),
    (1, "fixed_mul($S, $S, $w)"),
    (1, "(isqrt($U as u9) as $X)"),
];

impl Generator {
    pub(super) fn form(&mut self, sort: &Sort, depth: u32) -> String {
        let mut tables = vec![ANY];
        match &sort.ground {
            _ if !sort.parameters.is_empty() => {}
            Ground::Com => tables.push(COMMAND),
            Ground::Var(_) => tables.push(PLACE),
            Ground::Exp(ValueType::Int(int)) => {
                tables.extend([VALUE, INTEGER]);
                tables.extend((int.width <= 8 || self.chance(10)).then_some(DIVISION));
                tables.extend((!int.signed && int.width == 1).then_some(BOOLEAN));
                tables.extend(self.imports_library.then_some(LIBRARY));
            }
            Ground::Exp(_) => tables.push(VALUE),
        }
        let forms = tables.concat();
        let (_, template) = forms.choose_weighted(&mut self.rng, |form| form.0).expect("there are forms");
        self.fill(template, sort, depth)
    }

    fn fill(&mut self, template: &str, sort: &Sort, depth: u32) -> String {
        let t = match &sort.ground {
            Ground::Exp(ty) | Ground::Var(ty) => ty.clone(),
            Ground::Com => self.any_place(0).map_or_else(|| unsigned(8), |(_, ty)| ty),
        };
        let (u, n) = (self.int_type(), self.pick(&[1, 2, 3, 3, 3, 4]));
        let to_t =
            |from: &[&ValueType]| Sort { parameters: from.iter().map(|ty| exp(ty)).collect(), ..exp(&t) };
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (hole, rest) in pieces.map(|piece| piece.split_at(1)) {
            text += &match hole {
                "S" => self.term(sort, depth),
                "s" => self.loose(sort, depth),
                "t" => self.loose(&exp(&t), depth),
                "U" => self.term(&exp(&u), depth),
                "u" => self.loose(&exp(&u), depth),
                "G" => self.guard(depth),
                "R" => self.unknown(&unsigned(1), depth),
                "B" => self.term(&exp(&unsigned(1)), depth),
                "C" => self.term(&COM, depth),
                "V" => self.term(&var(&t), depth),
                "W" => self.term(&var(&array(&t, n)), depth),
                "A" => self.term(&exp(&array(&t, n)), depth),
                "E" => self.term(&exp(&array(&u, n)), depth),
                "F" => self.term(&to_t(&[&t]), depth),
                "H" => self.term(&to_t(&[&t, &t]), depth),
                "M" => self.term(&to_t(&[&u]), depth),
                "I" => self.index(n, depth),
                "i" => self.constant_below(n),
                "J" => self.index(u.width() as u32, depth),
                "j" => self.constant_below(u.width() as u32),
                "N" if self.chance(60) => self.index(t.width() as u32, depth),
                "N" => self.constant_below(t.width() as u32 + 2),
                "L" => self.literal(&t),
                "w" => self.constant_below(t.width() as u32),
                "X" => t.to_string(),
                "Y" => u.to_string(),
                _ => unreachable!("there is no hole `${hole}`"),
            };
            text += rest;
        }
        text
    }
}
