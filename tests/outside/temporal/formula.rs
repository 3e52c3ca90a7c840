//! Random formulas, their spelling for each tool, and their meaning on one run.

use rand::RngExt;
use rand::rngs::StdRng;

#[derive(Clone, Debug)]
pub enum Formula {
    Atom(usize),
    Not(Box<Self>),
    /// `X`, `F`, `G`, `A` or `E`.
    Prefix(&'static str, Box<Self>),
    /// `&&`, `||`, `->`, `U` or `~>`.
    Infix(Box<Self>, &'static str, Box<Self>),
}

use Formula::{Atom, Infix, Not, Prefix};

#[derive(Clone, Copy)]
pub struct Operators {
    pub next: bool,
    pub quantifiers: bool,
}

impl Formula {
    pub fn random(random: &mut StdRng, atoms: usize, operators: Operators, depth: usize) -> Self {
        let operators = Operators { quantifiers: operators.quantifiers && random.random_bool(0.7), ..operators };
        if depth == 0 {
            let atom = Atom(random.random_range(0..atoms));
            return if random.random_bool(0.3) { Not(atom.into()) } else { atom };
        }
        let (choice, other_depth) = (random.random_range(0..14), random.random_range(0..depth));
        let mut part = |depth| Box::new(Self::random(random, atoms, operators, depth));
        let path = match choice {
            0 => return Not(part(depth - 1)),
            1..4 => return Infix(part(depth - 1), ["&&", "||", "->"][choice - 1], part(other_depth)),
            4 | 5 if operators.next => Prefix("X", part(depth - 1)),
            4 | 6 => Prefix("F", part(depth - 1)),
            5 | 7 | 8 => Prefix("G", part(depth - 1)),
            9 => Prefix("G", Prefix("F", part(depth - 1)).into()),
            10 => Prefix("F", Prefix("G", part(depth - 1)).into()),
            _ => Infix(part(other_depth), if choice == 11 { "U" } else { ["U", "~>"][choice - 12] }, part(depth - 1)),
        };
        match random.random_range(0..4) {
            at @ 0..2 if operators.quantifiers => Prefix(["A", "E"][at], path.into()),
            _ => path,
        }
    }

    pub fn has_quantifier(&self) -> bool {
        match self {
            Atom(_) => false,
            Prefix("A" | "E", _) => true,
            Not(inner) | Prefix(_, inner) => inner.has_quantifier(),
            Infix(left, _, right) => left.has_quantifier() || right.has_quantifier(),
        }
    }

    pub fn stochart(&self, atoms: &[&str]) -> String {
        match self {
            Atom(atom) => format!("({})", atoms[*atom]),
            Not(inner) => format!("(not {})", inner.stochart(atoms)),
            Prefix(operator, inner) => format!("({operator} {})", inner.stochart(atoms)),
            Infix(left, operator, right) => format!("({} {operator} {})", left.stochart(atoms), right.stochart(atoms)),
        }
    }

    pub fn spin(&self) -> String {
        match self {
            Atom(atom) => format!("p{atom}"),
            Not(inner) => format!("(! {})", inner.spin()),
            Prefix("F", inner) => format!("(<> {})", inner.spin()),
            Prefix("G", inner) => format!("([] {})", inner.spin()),
            Prefix(..) => unreachable!("Spin has no other"),
            Infix(left, "~>", right) => format!("([] ({} -> (<> {})))", left.spin(), right.spin()),
            Infix(left, operator, right) => format!("({} {operator} {})", left.spin(), right.spin()),
        }
    }

    /// That no `fair` run meets it, under any scheduler.
    pub fn storm_never(&self, fair: &str) -> String {
        format!("P<=0 [ {fair}{} ]", self.storm(fair))
    }

    fn storm(&self, fair: &str) -> String {
        match self {
            Atom(atom) => format!("\"p{atom}\""),
            Not(inner) => format!("(!{})", inner.storm(fair)),
            Prefix("A", inner) => format!("({})", Not(inner.clone()).storm_never(fair)),
            Prefix("E", inner) => format!("(!({}))", inner.storm_never(fair)),
            Prefix(operator, inner) => format!("({operator} {})", inner.storm(fair)),
            Infix(left, operator, right) => match (left.storm(fair), *operator, right.storm(fair)) {
                (left, "->", right) => format!("((!{left}) | {right})"),
                (left, "~>", right) => format!("(G ((!{left}) | (F {right})))"),
                (left, operator, right) => format!("({left} {} {right})", &operator[..1]),
            },
        }
    }

    /// Whether it holds on the lasso `word`; or with no loop, on `word` however that goes on.
    pub fn is_shown_by(&self, word: &[Vec<bool>], loop_start: Option<usize>) -> bool {
        self.values(word, loop_start)[0] == TRUE
    }

    /// In Kleene's logic, where all that lies past the end of a finite word is unknown.
    fn values(&self, word: &[Vec<bool>], loop_start: Option<usize>) -> Vec<i8> {
        let of = |part: &Self| part.values(word, loop_start);
        let not = |values: Vec<i8>| values.into_iter().map(|value| -value).collect::<Vec<_>>();
        let both = |left: &[i8], right: &[i8]| left.iter().zip(right).map(|(a, b)| *a.min(b)).collect::<Vec<_>>();
        let either = |left: &[i8], right: &[i8]| left.iter().zip(right).map(|(a, b)| *a.max(b)).collect::<Vec<_>>();
        let next = |values: &[i8]| [&values[1..], &[loop_start.map_or(UNKNOWN, |start| values[start])]].concat();
        let until = |left: &[i8], right: &[i8]| {
            word.iter().fold(right.to_vec(), |so_far, _| either(right, &both(left, &next(&so_far))))
        };
        let eventually = |values: Vec<i8>| until(&vec![TRUE; word.len()], &values);
        match self {
            Atom(atom) => word.iter().map(|letter| if letter[*atom] { TRUE } else { -TRUE }).collect(),
            Not(inner) => not(of(inner)),
            Prefix("X", inner) => next(&of(inner)),
            Prefix("F", inner) => eventually(of(inner)),
            Prefix("G", inner) => not(eventually(not(of(inner)))),
            Infix(left, "&&", right) => both(&of(left), &of(right)),
            Infix(left, "||", right) => either(&of(left), &of(right)),
            Infix(left, "->", right) => either(&not(of(left)), &of(right)),
            Infix(left, "U", right) => until(&of(left), &of(right)),
            Infix(left, _, right) => not(eventually(both(&of(left), &not(eventually(of(right)))))),
            Prefix(..) => unreachable!("one run does not decide a quantifier"),
        }
    }
}

const TRUE: i8 = 1;
const UNKNOWN: i8 = 0;
