//! The forms of term that bind no name, as weighted templates.
//!
//! | hole | filled with |
//! | --- | --- |
//! | `$S`, `$s` | a term of the sort wanted; the small letter may be untyped |
//! | `$T`, `$t`, `$U`, `$u` | the same for a value of type T, and for an integer of some other type U |
//! | `$G`, `$R`, `$B` | a guard; one that is not known at compile time; a `bool` |
//! | `$C`, `$V`, `$W` | a command; a place of type T; one of type `[T; n]` |
//! | `$A`, `$E` | an array `[T; n]`; an array `[U; n]` |
//! | `$F`, `$H`, `$M` | a function from T, from two Ts or from U, to T |
//! | `$I`, `$i` | an index for n elements, at run time and perhaps out of range; at compile time |
//! | `$J`, `$j`, `$N` | the same for the bits of a U; a shift amount |
//! | `$L`, `$w` | a literal that fits T; a compile-time number below the width of T |
//! | `$X`, `$Y` | the types T and U themselves |
//! | `$D`, `$d`, `$Z` | a value of the program's float type; the same, perhaps untyped; any float type |
//! | `$K` | a value of any type that the program declares |
//!
//! T is the type of the expression or variable wanted, and for a command any type.

use crate::fuzz::types::{Format, Type};
use rand::seq::IndexedRandom;

use super::Generator;
use super::scope::{OWN_STATE, REPEATER};
use super::sort::{COM, Ground, Sort, array, exp, unsigned, var};

type Forms = &'static [(u32, &'static str)];

/// Polymorphic definitions. A program has those that it calls.
pub const HELPERS: [(&str, &str); 13] = [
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
    ("delayed", "(x) = let now = x in state past: typeof(now) = 0 in let old = !past in past := now; old"),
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
    (1, "{re = $U, im = $S}.im"),
    (1, "(match $R { true => $s, _ => $S })"),
];

/// Each of these makes several copies of some state.
const COPIES: Forms = &[
    (4, "map(fun(x) => delayed(x), $A)[$I]"),
    (4, "twice(fun(x) => delayed(x))($S)"),
    (3, "(for i in 0..3 with p = $S do delayed(p))"),
    (3, "[for i in 0..2 => delayed($S)][$R]"),
    (2, "reduce(fun(p, q) => if $R then delayed(p) else q, $A)"),
    (1, "(if $R then (fun(p: $X) => p) else $F)(delayed($S))"),
    (2, "(def p = delayed($S) in if $R then p else $H(p, p))"),
];

const FLOAT: Forms = &[
    (9, "($S + $s)"),
    (9, "($s - $S)"),
    (9, "($S * $s)"),
    (2, "($s * $S + $s)"),
    (3, "($S / $s)"),
    (2, "($s / $S)"),
    (3, "sqrt($S)"),
    (6, "(-$S)"),
    (2, "double($S)"),
    (5, "($U as $X)"),
    (2, "($L as $X)"),
    (6, "(($S as $Z) as $X)"),
    (4, "(let (p, q) = ($S, $S) in if p < q then q else p)"),
];

/// Integers from floats.
const OF_FLOAT: Forms = &[
    (8, "($D as $X)"),
    (2, "(($D < $d) as $X)"),
    (2, "(($d <= $D) as $X)"),
    (2, "(($D > $d) as $X)"),
    (2, "(($D >= $d) as $X)"),
    (2, "(($D == $d) as $X)"),
    (2, "(($d != $D) as $X)"),
    (1, "((if $R then 2.75 else -1.0e9) as $X)"),
];

const OF_DATA: Forms = &[(3, "(($K == $K) as $X)"), (1, "(($K != $K) as $X)")];

/// Each holds wherever it is reached, and most would fail if their guards were lost.
const ASSERTIONS: Forms = &[
    (3, "(let (p, q) = ($U, $U) in if p < q then assert(p != q and not (q < p), \"ordered\"))"),
    (2, "(let (p, q) = ($U, $U) in if p != q then $C else assert(p - q == 0, \"equal\"))"),
    (2, "(let p = $U in if p[0] then (if $G then assert(p, \"not zero\")))"),
    (1, "(let (p, q) = ($U, $U) in if p <= q then (if q < p then assert(false, \"never\")))"),
    (2, "(let p = $I in match p { 0 => $C, _ => assert(p > 0, \"positive\") })"),
    (1, "(let (p, q) = ($U, $U) in assert(($C; (p | q) - (p & q) == p ^ q), \"always\"))"),
    (
        3,
        "(share check(p: $Y, q: $Y) = assert(p < q, \"less\") in let (p, q) = ($U, $U) in \
          (if p < q then check(p, q)); $C; if q < p then check(q, p))",
    ),
    (
        2,
        "(share unless(p: bool, c: com) = if not p then c in let p = $R in \
          unless(p, assert(not p, \"low\")); unless(not p, assert(p, \"high\")))",
    ),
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
    (2, "((if $R then $V else $V) := delayed($T))"),
];

const PLACE: Forms = &[(2, "$W[$I]"), (1, "$W[$i]"), (1, "(if $R then $W else $W)[delayed($I)]")];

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
            Ground::Exp(Type::Int(int)) => {
                tables.extend([VALUE, INTEGER]);
                tables.extend((int.width <= 8 || self.chance(10)).then_some(DIVISION));
                tables.extend((!int.signed && int.width == 1).then_some(BOOLEAN));
                tables.extend(self.imports_library.then_some(LIBRARY));
                tables.extend(self.float.map(|_| OF_FLOAT));
                tables.extend(self.data_types.first().map(|_| OF_DATA));
            }
            Ground::Exp(Type::Float(_)) => tables.extend([VALUE, FLOAT]),
            Ground::Exp(_) => tables.push(VALUE),
        }
        tables.extend(sort.value_type().map(|_| COPIES));
        self.one_of(&tables.concat(), sort, depth)
    }

    /// A statement of `main` that computes with its float, which the other forms seldom reach.
    pub(super) fn float_statement(&mut self, format: Format) -> String {
        let ty = Type::Float(format);
        let value = self.one_of(FLOAT, &exp(&ty), 0);
        if self.chance(40) {
            let (first, int) = (self.bind(&value, &ty), self.int_type());
            let value = self.one_of(OF_FLOAT, &exp(&int), 0);
            return format!("{first} {}", self.bind(&value, &int));
        }
        self.bind(&value, &ty)
    }

    pub(super) fn wants_assertion(&mut self, percent: u32) -> bool {
        self.has_assertions && self.chance(percent)
    }

    pub(super) fn assertion(&mut self, depth: u32) -> String {
        self.one_of(ASSERTIONS, &COM, depth)
    }

    fn one_of(&mut self, forms: &[(u32, &str)], sort: &Sort, depth: u32) -> String {
        let marks = |template: &str| {
            let mark = |word, mark| if template.contains(word) { mark } else { 0 };
            mark("delayed(", OWN_STATE) | mark("both(", REPEATER) | mark("share ", REPEATER)
        };
        let allowed: Vec<_> = forms.iter().filter(|(_, template)| self.may(marks(template))).collect();
        let (_, template) = allowed.choose_weighted(&mut self.rng, |form| form.0).expect("there are forms");
        self.reached |= marks(template);
        let has_function = ["$F", "$H", "$M"].iter().any(|hole| template.contains(hole));
        let avoided = match marks(template) {
            _ if !has_function => 0,
            OWN_STATE => self.repeaters(),
            marks => self.kept_from_call(marks),
        };
        self.avoiding(avoided, |this| this.fill(template, sort, depth))
    }

    fn fill(&mut self, template: &str, sort: &Sort, depth: u32) -> String {
        let t = match &sort.ground {
            Ground::Exp(ty) | Ground::Var(ty) => ty.clone(),
            Ground::Com => self.any_place(0).map_or_else(|| unsigned(8), |(_, ty)| ty),
        };
        let (u, n) = (self.int_type(), self.pick(&[1, 2, 3, 3, 3, 4]));
        let float = self.float.map_or(u.clone(), Type::Float);
        let data = self.data_type(|_| true).unwrap_or(u.clone());
        let to_t = |from: &[&Type]| Sort { parameters: from.iter().map(|ty| exp(ty)).collect(), ..exp(&t) };
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for (hole, rest) in pieces.map(|piece| piece.split_at(1)) {
            text += &match hole {
                "S" => self.term(sort, depth),
                "s" => self.loose(sort, depth),
                "T" => self.term(&exp(&t), depth),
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
                "J" => self.index(u.width(), depth),
                "j" => self.constant_below(u.width()),
                "N" if self.chance(60) => self.index(t.width(), depth),
                "N" => self.constant_below(t.width() + 2),
                "L" => self.literal(&t),
                "w" => self.constant_below(t.width()),
                "D" => self.term(&exp(&float), depth),
                "d" => self.loose(&exp(&float), depth),
                "K" => self.term(&exp(&data), depth),
                "Z" => self.format().name().into(),
                "X" => self.written(&t),
                "Y" => u.to_string(),
                _ => unreachable!("there is no hole `${hole}`"),
            };
            text += rest;
        }
        text
    }
}
