//! Programs that are sums of constant products, whose adders the compiler shares.

use gos_frontend::value_type::IntType;

use super::Generator;

impl Generator {
    /// Sums of any type over the same values. Some feed later sums, and one a state.
    pub(super) fn matrix(&mut self) -> String {
        let [element, other, kept] = [12, 24, 16].map(|widest| self.type_of_at_most(widest));
        let largest = self.pick(&[2, 12, 128, 30_000]);
        let weights = Vec::from_iter((0..6).map(|_| i64::from(self.below(2 * largest)) - i64::from(largest)));
        let mut values = Vec::from(["x[0]", "x[1]", "x[2]", "y", "old"].map(String::from));
        let (mut lets, mut rows) = (String::new(), Vec::new());
        for row in 0..self.between(2, 5) {
            lets += &format!("  let row{row} = {} in\n", self.weighted_sum(&values, &weights));
            rows.push(format!("row{row}"));
            values.extend(self.chance(30).then(|| format!("row{row}")));
        }
        let stored = format!("kept := {} as {kept}", rows[self.below(rows.len() as u32) as usize]);
        let head = format!("state kept: {kept} = 1\ndef main(x: [{element}; 3], y: {other})");
        format!("{head} =\n  let old = !kept in\n{lets}  {stored}; (old, {})\n", rows.join(", "))
    }

    fn weighted_sum(&mut self, values: &[String], weights: &[i64]) -> String {
        let ty = self.type_of_at_most(40);
        let mut sum = if self.chance(40) {
            format!("({} as {ty})", self.pick(weights))
        } else {
            format!("(0 as {ty})")
        };
        for value in values {
            let (weight, narrow) = (self.pick(weights), self.type_of_at_most(20));
            let term = match self.below(10) {
                0..2 => continue,
                2 => format!("((({value} as {narrow}) * (({weight}) as {narrow})) as {ty})"),
                3 => format!("({value} as {ty}) * (y as {ty})"),
                _ => format!("({value} as {ty}) * (({weight}) as {ty})"),
            };
            sum += &format!(" {} {term}", self.pick(&["+", "+", "-"]));
        }
        sum
    }

    fn type_of_at_most(&mut self, widest: u32) -> IntType {
        IntType { signed: self.chance(50), width: self.between(2, widest) }
    }
}
