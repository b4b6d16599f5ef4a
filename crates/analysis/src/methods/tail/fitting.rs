//! Fits one sample, and records what its estimates are estimates of.

use annual::Exposure;
use evt_core::{TailFit, WarningKind, trend};

use super::method::TailMethod;
use crate::{
    error::{Result, require},
    frame::Data,
    message::{flag, flag_with, say},
    methods::{Job, Scope, inflation},
    results::Findings,
    spec::TailChoice,
};

pub(crate) struct TailPlan {
    pub(crate) tail: TailChoice,
    pub(crate) exposure: Option<Exposure>,
}

impl TailPlan {
    pub(crate) fn fit(
        &self,
        job: Job,
        mut data: Data,
        findings: &mut Findings,
    ) -> Result<TailMethod> {
        let settings = self.tail.settings(job.confidence);
        let is_bounded = data.limits.is_some() || data.deductibles.is_some();
        require(
            !settings.is_power_law() || !is_bounded,
            say![
                flag_with("tail", "heavy"), " and ", flag("paper"),
                " take no limits, deductibles or maxima";
                "use ", flag_with("tail", "auto"), " or gpd",
            ],
        )?;
        let exposed = inflation::exposed_rate(self.exposure.as_ref(), &data, findings)?;
        let observations = data.take_observations()?.in_time_order(&mut []);
        let fit = settings.fit_observations(&observations)?;

        // The method speaks of a cap itself, so that a model saved without that warning gets it too.
        findings.warn((fit.warnings().iter()).filter(|w| w.kind() != WarningKind::Capped));
        findings.assume_independent(data.is_series && !settings.is_automatic());
        findings.describe_tail(&fit, "values", data.transform.unit());
        describe_clusters(&fit, findings);
        // Returns have calm and wild decades, which are no trend.
        if !data.transform.prices {
            let advise = |found| inflation::advise(&found, observations.dates().is_some());
            findings
                .record
                .warnings
                .extend(trend::of_values(&observations).map(advise));
        }
        let rate = exposed.or(observations.rate());
        let scope = Scope::new(&observations, findings);
        Ok(TailMethod { fit, scope, rate })
    }
}

fn describe_clusters(fit: &TailFit, findings: &mut Findings) {
    let Some(index) = fit.extremal_index() else {
        return;
    };
    findings.detail("extremal_index", index);
    if fit.counts_clusters() {
        let what = if fit.allows_for_clusters() {
            "intervals and return levels"
        } else {
            "return levels"
        };
        let size = 1.0 / index;
        let message = format!(
            "extremal index {index:.2}, or {size:.1} extremes to a cluster; {what} allow for that"
        );
        findings.fact("Clusters", message);
    }
}
