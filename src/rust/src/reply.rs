//! The lists in which R gets an analysis. `analyse()` in R says what their fields hold.

use std::fmt::Debug;

use extendr_api::prelude::{List, Robj, list};
use sigclustr_core::analysis::null_fit::Fault;
use sigclustr_core::analysis::p_value::PValues;
use sigclustr_core::analysis::{Analysis, Decision, Doubt, Judgement, Outcome, Projection};
use sigclustr_core::prepare::mismatch;

use crate::bridge::positions;

pub fn list_of<T: Into<Robj>>(values: impl Iterator<Item = T>) -> List {
    List::from_values(values.map(Into::into).collect::<Vec<Robj>>())
}

/// The name of a variant, as R spells it: `TooFew` is "too_few".
pub fn code(variant: impl Debug) -> String {
    let mut code = String::new();
    for letter in format!("{variant:?}").chars() {
        code.extend((letter.is_uppercase() && !code.is_empty()).then_some('_'));
        code.push(letter.to_ascii_lowercase());
    }
    code
}

pub fn or_null(value: Option<impl Into<Robj>>) -> Robj {
    value.map_or(().into(), Into::into)
}

pub fn analysis(found: &Analysis) -> List {
    let mismatch = |doubt: &mismatch::Doubt| {
        let sample = found.clusters.iter().position(|&own| own == doubt.cluster).unwrap_or(0);
        let batches = positions(&doubt.batches);
        list!(sample = sample as i32 + 1, batches = batches, contradicted = doubt.contradicted)
    };
    let within = (!found.within_groups.is_empty()).then(|| nodes(&found.within_groups));
    list!(
        nodes = nodes(&found.nodes),
        cluster = positions(&found.clusters),
        within_groups = or_null(within),
        mismatches = list_of(found.mismatches.iter().map(mismatch)),
        noise_fault = noise_fault(found.noise_fault)
    )
}

pub fn noise_fault(fault: Option<Fault>) -> Robj {
    or_null(fault.map(|fault| match fault {
        Fault::Zero => list!(code = "no_noise"),
        Fault::Uncentred { centred, found } => {
            list!(code = "uncentred", centred = centred, found = found)
        }
    }))
}

pub fn judgements(nodes: &[Judgement]) -> List {
    list!(
        cutoff = Vec::from_iter(nodes.iter().map(|node| node.cutoff)),
        verdict = Vec::from_iter(nodes.iter().map(|node| code(node.verdict))),
        doubts = list_of(nodes.iter().map(|node| or_null(node.doubt.map(code))))
    )
}

/// A column a field. What a node lacks is NA or `NULL`.
fn nodes(nodes: &[Decision]) -> List {
    let outcomes = || nodes.iter().map(|own| own.outcome.as_ref());
    let number = |value: Option<f64>| value.filter(|value| !value.is_nan());
    let numbers = |pick: &dyn Fn(&Outcome) -> Option<f64>| -> Robj {
        outcomes().map(|own| number(own.and_then(pick))).collect::<Vec<_>>().into()
    };
    // Statistic after statistic.
    let width = outcomes().flatten().map(|own| own.p.len()).max().unwrap_or(1);
    let statistics = |pick: &dyn Fn(&Outcome, usize) -> Option<f64>| -> Robj {
        let column = |at: usize| outcomes().map(move |own| number(pick(own?, at)));
        (0..width).flat_map(column).collect::<Vec<_>>().into()
    };
    let p = |pick: fn(&PValues) -> f64| statistics(&|own, at| own.p.get(at).map(pick));
    let cautious =
        |pick: fn(&PValues) -> f64| statistics(&|own, at| own.cautious.get(at).map(pick));
    let each = |pick: &dyn Fn(&Outcome) -> Option<Robj>| {
        list_of(outcomes().map(|own| or_null(own.and_then(pick))))
    };
    let codes = |doubts: &[Doubt]| {
        (!doubts.is_empty()).then(|| Vec::from_iter(doubts.iter().map(code)).into())
    };
    fn projection(node: &Decision) -> Option<&Projection> {
        node.outcome.as_ref()?.projection.as_ref()
    }
    let apart = nodes.iter().flat_map(|own| {
        let marks = projection(own).and_then(|found| found.apart.as_ref()).into_iter().flatten();
        own.node.samples.iter().zip(marks).filter_map(|(&row, &mark)| mark.then_some(row))
    });
    let wild = nodes.iter().filter_map(projection).flat_map(|found| &found.wild).copied();
    let copies = nodes.iter().filter_map(projection).map(|found| found.most_copies).max();
    list!(
        number = Vec::from_iter(nodes.iter().map(|own| own.node.number as i32)),
        parent = Vec::from_iter(nodes.iter().map(|own| own.node.parent.map(|at| at as i32))),
        samples = list_of(nodes.iter().map(|own| positions(&own.node.samples))),
        verdict = Vec::from_iter(nodes.iter().map(|own| code(own.verdict))),
        cutoff = Vec::from_iter(nodes.iter().map(|own| own.outcome.as_ref().map(|_| own.cutoff))),
        cluster = each(&|own| Some(positions(&own.labels).into())),
        observed = statistics(&|own, at| own.observed.get(at).copied()),
        p_emp = p(|p| p.empirical),
        p_norm = p(|p| p.fitted),
        cautious_emp = cautious(|p| p.empirical),
        cautious_norm = cautious(|p| p.fitted),
        nsim = numbers(&|own| Some(own.replicates as f64)),
        simulated = each(&|own| Some((&own.simulated).into())),
        eigval_dat = each(&|own| Some((&own.fit.sample).into())),
        eigval_sim = each(&|own| Some((&own.fit.null).into())),
        backvar = numbers(&|own| own.fit.noise),
        tau = numbers(&|own| own.fit.threshold),
        scores = each(&|own| own.scores.as_ref().map(Into::into)),
        picture = each(&|own| Some(own.projection.as_ref()?.picture.concat().into())),
        separation = numbers(&|own| Some(own.projection.as_ref()?.separation)),
        shares = each(&|own| Some((&own.projection.as_ref()?.shares).into())),
        p_gap = numbers(&|own| own.p_gap),
        notes = each(&|own| codes(&own.notes)),
        doubts = each(&|own| codes(&own.doubts)),
        apart = positions(&Vec::from_iter(apart)),
        wild = positions(&Vec::from_iter(wild)),
        most_copies = copies.unwrap_or(0) as f64
    )
}
