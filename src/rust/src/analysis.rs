//! The request for a whole analysis, and those for its parts that R's other functions need.

use std::ops::Range;

use extendr_api::prelude::{Robj, list};
use sigclustr_core::Result;
use sigclustr_core::analysis::null_fit::Estimator;
use sigclustr_core::analysis::p_value::PValues;
use sigclustr_core::analysis::{
    self, Correction, Detail, Elsewhere, Figures, GivenTree, Method, Question, Replicates, Rule,
    Settings, Simulation,
};
use sigclustr_core::projection::Test;
use sigclustr_core::simulate::Null;

use crate::bridge::{Errand, execute, execute_with_errands, positions};
use crate::jobs::{null_as_list, read_kind, read_search, read_statistics};
use crate::reply;
use crate::request::{Request, malformed};
use crate::study::Stored;

pub fn analyse(request: &Request) -> Result<Robj> {
    let (part, given) = (request.part("study")?, request.part("settings")?);
    let (stored, question) = (Stored::read(&part)?, read_question(&request.part("question")?)?);
    let (study, rule) = (stored.study()?, read_rule(&given)?);
    let axes = given.optional("ndim", Request::count)?;
    let detail = if request.flag("with_scores")? { Detail::WithScores } else { Detail::Full };
    let method = match given.text("method")?.as_str() {
        "unimodal" => Method::Tabulated(Test::Unimodal),
        "pursuit" => Method::Tabulated(Test::Pursuit),
        _ => Method::Simulated(read_simulation(request, &given)?),
    };
    let (draws_in_r, bounds_in_r) = (request.flag("draws_in_r")?, given.flag("bkgd_pca")?);
    let found = execute_with_errands(request, |run, ask| {
        let draw = |nulls: &[&Null], numbers: Range<usize>| {
            let nulls: Vec<Null> = nulls.iter().copied().cloned().collect();
            ask(Box::new(move || {
                let nulls = reply::list_of(nulls.iter().map(null_as_list));
                list!(nulls = nulls, skip = numbers.start as f64, count = numbers.len() as f64)
            }) as Errand)
        };
        let bound = |rows: &[usize]| {
            let rows = positions(rows);
            Ok(ask(Box::new(move || list!(rows = rows)))?[0][0])
        };
        let mut settings = Settings { method, rule, axes, detail };
        if let Method::Simulated(Simulation { elsewhere, .. }) = &mut settings.method {
            elsewhere.replicates = draws_in_r.then_some(&draw);
            elsewhere.most_noise = bounds_in_r.then_some(&bound);
        }
        analysis::analyse(&study, &settings, &question, stored.rows.clone(), run)
    })?;
    Ok(reply::analysis(&found).into())
}

fn read_question(question: &Request) -> Result<Question> {
    Ok(match question.text("kind")?.as_str() {
        "split" => Question::Split(question.optional("groups", Request::labels)?),
        "pairs" => Question::Pairs(question.groups("groups")?),
        "divide" => Question::Divide,
        "merge" => Question::Merge(question.labels("groups")?),
        "tree" => {
            let (branches, observed) = (question.codes("branches")?, question.matrix("observed")?);
            Question::Tree(GivenTree {
                branches: branches.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect(),
                observed: observed.values.chunks(observed.height).map(<[f64]>::to_vec).collect(),
                every_node: question.flag("every_node")?,
            })
        }
        _ => return Err(malformed("kind")),
    })
}

fn read_rule(rule: &Request) -> Result<Rule> {
    let correction = match rule.optional("fwer_rule", Request::text)?.as_deref() {
        None => Correction::None,
        Some("paper") => Correction::Paper,
        Some(_) => Correction::Sigclust2,
    };
    Ok(Rule {
        alpha: rule.number("level")?,
        correction,
        least_samples: rule.optional("n_min", Request::count)?.unwrap_or(0),
        statistic: rule.optional("ci_idx", Request::count)?.map_or(0, |position| position - 1),
        by_empirical: rule.optional("ci_emp", Request::flag)?.unwrap_or(true),
        is_exact: rule.flag("exact")?,
    })
}

fn read_estimator(settings: &Request) -> Result<Estimator<'_>> {
    Ok(match settings.text("method")?.as_str() {
        "soft" => Estimator::Soft,
        "hard" => Estimator::Hard,
        "known" => Estimator::Known(settings.numbers("eigenvalues")?),
        _ => Estimator::Sample,
    })
}

fn read_simulation<'a>(request: &'a Request, settings: &'a Request) -> Result<Simulation<'a>> {
    let is_height = settings.numbers("directions")?.iter().map(|&direction| direction > 0.0);
    let replicates = if settings.flag("auto")? {
        Replicates::UntilSettled { comparisons: request.number("comparisons")? }
    } else {
        Replicates::Fixed(settings.count("nsim")?)
    };
    let is_custom = settings.optional("custom", Request::part)?.is_some();
    Ok(Simulation {
        null: read_kind(&request.text("null")?)?,
        estimator: read_estimator(settings)?,
        centres: [settings.flag("center")?, settings.flag("center_parts")?],
        search: read_search(&settings.part("search")?)?,
        statistics: if is_custom { [].into() } else { read_statistics(settings)? },
        compared: settings.codes("columns")?.into_iter().zip(is_height).collect(),
        replicates,
        seed: request.seed_of(0)?.words,
        distances: request.optional("distances", Request::numbers)?,
        may_bin: request.flag("may_bin")?,
        elsewhere: Elsewhere::default(),
    })
}

/// The cut-offs and verdicts of a tested tree. `p` and `cautious` are NaN where there is none.
pub fn decide(request: &Request) -> Result<Robj> {
    let (p, cautious) = (request.numbers("p")?, request.numbers("cautious")?);
    let (replicates, sizes) = (request.numbers("nsim")?, request.numbers("size")?);
    let (tested, by_means) = (request.integers("tested")?, request.integers("by_means")?);
    let node = |(at, &parent): (usize, &i32)| {
        let figures = Figures {
            p: PValues::from_table(p[at]),
            cautious: Some(PValues::from_table(cautious[at])),
            replicates: replicates[at] as usize,
            by_means: by_means[at] == 1,
        };
        let parent = usize::try_from(parent).ok().map(|position| position - 1);
        (parent, sizes[at] as usize, (tested[at] == 1).then_some(figures))
    };
    let nodes: Vec<_> = request.integers("parent")?.iter().enumerate().map(node).collect();
    Ok(reply::judgements(&read_rule(request)?.decide(&nodes)).into())
}

/// The null eigenvalues of a matrix `x`.
pub fn spectrum(request: &Request) -> Result<Robj> {
    let (x, estimator, centre) =
        (request.matrix("x")?, read_estimator(request)?, request.flag("center")?);
    let most_noise = request.optional("most_noise", Request::number)?.unwrap_or(f64::INFINITY);
    let (fit, fault) = execute(request, |run| {
        estimator.fit_alone(x.samples(&x.all_rows()), centre, most_noise, run)
    })?;
    let fault = reply::noise_fault(fault);
    Ok(list!(
        eigval_dat = fit.sample,
        backvar = fit.noise,
        eigval_sim = fit.null,
        noise_fault = fault
    )
    .into())
}
