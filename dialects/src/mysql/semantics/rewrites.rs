//! Rewrites equivalent expressions to the one form that the server stores.

use ddlplan_model::{DataType, Incidental, Name, QualifiedName};
use ddlplan_read::Scope;
use ddlplan_read::analysis::{Call, Head, Polarity, Quantifier, SubqueryKind, Term};

use crate::mysql::profile::FAMILY;

const OPPOSITES: [(&str, &str); 3] = [("=", "<>"), ("<", ">="), (">", "<=")];

/// Returns the stored form of `term`, whose operands have already been rewritten.
pub fn rewrite(mut term: Term, scope: &Scope<'_>) -> Term {
    let mut operands = std::mem::take(&mut term.operands);
    match term.head {
        Head::Boolean(value) => number(if value { "1" } else { "0" }),
        Head::Number(digits) => number(&without_needless_zeros(&digits)),
        Head::Not => negated(as_condition(operands.remove(0))),
        head @ (Head::And | Head::Or) => junction(head, operands.into_iter().map(as_condition)),
        Head::In(polarity, _) if operands.len() == 2 => {
            operator(if polarity == Polarity::Plain { "=" } else { "<>" }, operands)
        }
        Head::Operator(name) => operation(&name, operands),
        Head::Call(callee)
            if scope.schema.overloads(&callee.name).next().is_none() && callee.name.namespace.is_none() =>
        {
            let name = callee.name.name.lowercase();
            function(FAMILY.synonyms.get(&name).unwrap_or(&name), operands)
        }
        Head::Is(ref test)
            if test == "false" && matches!(operands[0].head, Head::Subquery(SubqueryKind::Exists, _)) =>
        {
            negated(as_condition(operands.remove(0)))
        }
        Head::Subquery(SubqueryKind::Exists, _) => {
            operands[0]
                .operands
                .retain(|clause| !(clause.is_keyword("limit") && clause.operands == [number("1")]));
            Term { operands, label: Incidental(None), ..term }
        }
        _ => Term { operands, label: Incidental(None), ..term },
    }
}

/// Returns `term` as a boolean condition. A non-boolean value is compared with zero.
pub fn as_condition(term: Term) -> Term {
    let is_truth = match &term.head {
        Head::Operator(name) => opposite(name).is_some(),
        Head::And
        | Head::Or
        | Head::Not
        | Head::Is(_)
        | Head::IsNull(_)
        | Head::Between(_)
        | Head::In(..)
        | Head::Matches(..) => true,
        _ => false,
    };
    if is_truth { term } else { operator("<>", vec![term, number("0")]) }
}

/// MySQL 8 stores `x NOT IN (query)` in a filter as `x IN (query) IS FALSE`. They differ only between null and
/// false, which a filter does not tell apart.
pub fn as_filter(term: Term) -> Term {
    let is_membership =
        |term: &Term| term.operands.iter().any(|right| right.head == Head::Quantified(Quantifier::Any));
    let mut term = as_condition(term);
    match &term.head {
        Head::And | Head::Or => junction(term.head, term.operands.into_iter().map(as_filter)),
        Head::Is(test) if test == "false" && is_membership(&term.operands[0]) => {
            negated(term.operands.remove(0))
        }
        _ => term,
    }
}

fn negated(term: Term) -> Term {
    let flipped = |polarity| Polarity::negated_if(polarity == Polarity::Plain);
    let is_quantified = term.operands.iter().any(|operand| matches!(operand.head, Head::Quantified(_)));
    let head = match &term.head {
        Head::Not => return term.operands.into_iter().next().unwrap_or_else(|| number("1")),
        Head::And => return junction(Head::Or, term.operands.into_iter().map(negated)),
        Head::Or => return junction(Head::And, term.operands.into_iter().map(negated)),
        Head::Operator(name) if !is_quantified && let Some(opposite) = opposite(name) => {
            Head::Operator(opposite.into())
        }
        Head::IsNull(polarity) => Head::IsNull(flipped(*polarity)),
        Head::Between(polarity) => Head::Between(flipped(*polarity)),
        Head::In(polarity, depth) => Head::In(flipped(*polarity), *depth),
        Head::Matches(pattern, polarity) => Head::Matches(*pattern, flipped(*polarity)),
        _ => return Term::new(Head::Not, vec![term]),
    };
    Term::new(head, term.operands)
}

fn opposite(name: &str) -> Option<&'static str> {
    OPPOSITES.iter().find_map(|(a, b)| (name == *a).then_some(*b).or((name == *b).then_some(*a)))
}

fn junction(head: Head, members: impl Iterator<Item = Term>) -> Term {
    let flat =
        members.flat_map(|member| if member.head == head { member.operands } else { vec![member] }).collect();
    Term::new(head, flat)
}

fn operation(name: &Name, mut operands: Vec<Term>) -> Term {
    match (name.as_str(), &mut operands[..]) {
        ("+", [_]) => operands.remove(0),
        ("!", [_]) => negated(as_condition(operands.remove(0))),
        ("binary", [_]) => cast(operands, "binary"),
        ("any" | "some", [_]) => Term::new(Head::Quantified(Quantifier::Any), operands),
        ("not regexp", _) => negated(as_condition(operator("regexp", operands))),
        ("->", _) => call("json_extract", operands),
        ("->>", _) => call("json_unquote", vec![call("json_extract", operands)]),
        ("+", [left, _]) if is_interval(left) => operator(name, operands.into_iter().rev().collect()),
        ("=" | "<>", [left, _]) if *left == number("0") => {
            operator(name, operands.into_iter().rev().collect())
        }
        ("<>", [_, right]) if right.head == Head::Quantified(Quantifier::All) => {
            right.head = Head::Quantified(Quantifier::Any);
            negated(operator("=", operands))
        }
        _ => operator(name, operands),
    }
}

fn function(name: &str, mut arguments: Vec<Term>) -> Term {
    let with = |mut arguments: Vec<Term>, more: &[&str]| {
        arguments.extend(more.iter().map(|digits| number(digits)));
        arguments
    };
    match (name, &mut arguments[..]) {
        ("date_add" | "date_sub", [_, amount]) => {
            if !is_interval(amount) {
                amount.update(|days| {
                    Term::new(Head::Form("interval".into()), vec![days, Term::keyword("day")])
                });
            }
            operator(if name == "date_add" { "+" } else { "-" }, arguments)
        }
        ("timestampadd", [_, _, _]) => {
            let (unit, amount) = (arguments.remove(0), arguments.remove(0));
            arguments.push(Term::new(Head::Form("interval".into()), vec![amount, unit]));
            operator("+", arguments)
        }
        ("datediff", [_, _]) => {
            operator("-", arguments.into_iter().map(|date| call("to_days", vec![date])).collect())
        }
        ("mod", [_, _]) => operator("%", arguments),
        ("regexp_like", [_, _]) => operator("regexp", arguments),
        ("isnull", [_]) => Term::new(Head::IsNull(Polarity::Plain), arguments),
        ("instr", [_, _]) => call("locate", arguments.into_iter().rev().collect()),
        ("date" | "time", [_]) => cast(arguments, name),
        ("bin", [_]) => call("conv", with(arguments, &["10", "2"])),
        ("oct", [_]) => call("conv", with(arguments, &["10", "8"])),
        ("count", []) | ("round" | "week" | "yearweek", [_]) => call(name, with(arguments, &["0"])),
        ("lead" | "lag", [_]) => call(name, with(arguments, &["1"])),
        ("now" | "curtime", [precision]) if *precision == number("0") => call(name, Vec::new()),
        _ => call(name, arguments),
    }
}

fn is_interval(term: &Term) -> bool {
    matches!(&term.head, Head::Form(name) if name == "interval")
}

fn without_needless_zeros(written: &str) -> String {
    let (sign, digits) = written.split_at(usize::from(written.starts_with('-')));
    let digits = digits.trim_start_matches('0').to_ascii_lowercase();
    format!("{sign}{}{digits}", if digits.starts_with(|c: char| c.is_ascii_digit()) { "" } else { "0" })
}

fn number(digits: &str) -> Term {
    Term::leaf(Head::Number(digits.to_owned()))
}

fn operator(name: &str, operands: Vec<Term>) -> Term {
    Term::new(Head::Operator(name.into()), operands)
}

fn call(name: &str, arguments: Vec<Term>) -> Term {
    Term::call(Call::unqualified(QualifiedName::bare(name)), arguments)
}

fn cast(operands: Vec<Term>, type_name: &str) -> Term {
    Term::new(Head::Cast, operands).typed(DataType::builtin(type_name))
}
