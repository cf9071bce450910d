//! The keys of `groebner`.

use crate::Code;
use crate::algebra::{Limits, Stop};
use crate::code::{Costs, Equations, Problem};
use crate::decode::algebraic::budget::MEMORY;
use crate::error::{Result, refuse};
use crate::spec::{Spec, parse_number};

const SECONDS: f64 = 120.0;

/// The highest degree that can be asked for.
const MOST_DEGREE: usize = 4096;

/// A radius is refused if noise has more codewords within it.
const MOST_BY_CHANCE: f64 = 1e6;

/// `groebner` solves a word whole if that costs less, even where splitting it would be cheaper.
const WORTH_SOLVING: f64 = 1e12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum System {
    Bilinear,
    Locator,
}

#[derive(Clone)]
pub(in crate::decode::algebraic) struct Request {
    pub(in crate::decode::algebraic) radius: usize,
    pub(in crate::decode::algebraic) limits: Limits,
    pub(super) system: Option<System>,
    /// By degree, and then by power.
    pub(super) equations: Option<Vec<Equations>>,
    pub(super) degree: Option<usize>,
    pub(super) guess: usize,
    /// Up to this estimate a word is solved whole.
    pub(super) worth_solving: f64,
}

impl Request {
    /// The keys that `list` shares.
    pub(in crate::decode::algebraic) fn of_list(code: &Code, spec: &mut Spec<'_>) -> Result<Self> {
        let Some(radius) = spec.number("radius")? else {
            refuse!(Parameter, "`groebner` needs a radius, as in groebner:radius=T");
        };
        let limits = Limits {
            seconds: spec.amount("seconds", "none")?.unwrap_or(SECONDS),
            bytes: spec.amount("memory", "none")?.unwrap_or(MEMORY),
            work: spec.amount("budget", "none")?.unwrap_or(f64::INFINITY),
        };
        let (n, k, costs) = (code.length(), code.dimension(), Costs::new(code.field_size()));
        let by_chance = |t: usize| costs.by_chance(Problem { n, k, t });
        let fault = match usize::try_from(radius) {
            Ok(radius) if radius <= n && by_chance(radius) <= MOST_BY_CHANCE => {
                let (system, equations, degree) = Default::default();
                let (guess, worth_solving) = (0, 0.0);
                return Ok(Self {
                    radius,
                    limits,
                    system,
                    equations,
                    degree,
                    guess,
                    worth_solving,
                });
            }
            Ok(radius) if radius <= n => {
                format!("has over {MOST_BY_CHANCE:e} codewords for a word")
            }
            _ => format!("is past the length {n}"),
        };
        let advised = crate::radius::groebner(code).unwrap_or(0);
        refuse!(Parameter, "radius={radius} {fault}; radius={advised} would work")
    }

    pub(super) fn take(code: &Code, spec: &mut Spec<'_>) -> Result<Self> {
        let mut request = Self::of_list(code, spec)?;
        let systems = [("bilinear", System::Bilinear), ("locator", System::Locator)];
        request.system = spec.choice("system", &systems)?;
        let problem = Problem { n: code.length(), k: code.dimension(), t: request.radius };
        let (equations, degree) = (spec.text("equations"), spec.count("degree", MOST_DEGREE)?);
        let guess = spec.number("guess")?.unwrap_or(0);
        spec.finish()?;
        if guess > problem.t as u64 {
            refuse!(Parameter, "guess={guess} must be at most the radius {}", problem.t);
        }
        if let Some(text) = equations {
            if request.system.replace(System::Locator) == Some(System::Bilinear) {
                refuse!(Parameter, "`equations` are those of system=locator");
            }
            let families = text.split('+').map(|name| family(name.trim(), problem));
            let mut families = families.collect::<Result<Vec<_>>>()?;
            families.sort_by_key(|family| (family.degree(), family.power()));
            families.dedup();
            request.equations = Some(families);
        }
        (request.degree, request.guess) = (degree, guess as usize);
        let is_named = request.system.is_some() || request.guess > 0;
        request.worth_solving = if is_named { f64::MAX / 2.0 } else { WORTH_SOLVING };
        Ok(request)
    }

    /// Whether the user's degree or equations must decide a word by themselves.
    pub(super) fn is_fixed(&self) -> bool {
        self.degree.is_some() || self.equations.is_some()
    }

    pub(super) fn explain(&self, stop: Stop) -> String {
        let Limits { seconds, work, bytes } = self.limits;
        match stop {
            Stop::Seconds(needed) if needed < 1.1 * seconds => {
                format!("it needs more than seconds={seconds}")
            }
            Stop::Seconds(needed) => {
                format!("it needs {needed:.1e} seconds or more, past seconds={seconds}")
            }
            Stop::Work(needed) => {
                format!("it needs {needed:.1e} multiply-adds or more, past budget={work:e}")
            }
            Stop::Bytes(needed) => {
                format!("it needs {needed:.1e} bytes or more, past memory={bytes:e}")
            }
            Stop::Allocation(needed) => format!("the system refused {needed:.1e} more bytes"),
            Stop::Cancelled => "it was cancelled".into(),
        }
    }
}

/// Parses `chi(S,U)` or `m(S,U)`.
fn family(text: &str, problem: Problem) -> Result<Equations> {
    let parts = text.strip_suffix(')').and_then(|call| call.split_once('('));
    let parts = parts.and_then(|(name, numbers)| Some((name.trim(), numbers.split_once(',')?)));
    let Some((name @ ("chi" | "m"), (s, u))) = parts else {
        refuse!(Parameter, "`{text}` is not chi(S,U) or m(S,U), as in equations=chi(2,3)+m(3,3)");
    };
    let (s, u) = (parse_number("S", s.trim())?, parse_number("U", u.trim())?);
    if !(2..=MOST_DEGREE as u64).contains(&s) {
        refuse!(
            Parameter,
            "S in `{text}` must be from 2 to {MOST_DEGREE}; degree 1 is always used"
        );
    }
    let (s, u) = (s as usize, usize::try_from(u).unwrap_or(usize::MAX));
    let family = if name == "m" { Equations::M { s, u } } else { Equations::Chi { s, u } };
    if !problem.allows(family) {
        let last = problem.last_power(s - usize::from(name == "m"));
        refuse!(Parameter, "{family} does not hold at radius={}; U can be up to {last}", problem.t);
    }
    Ok(family)
}
