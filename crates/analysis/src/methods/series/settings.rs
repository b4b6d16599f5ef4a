//! A series model as the user asked for it.

use evt_core::Level;
use expectile_reg::{Likelihood, Series};

use crate::{
    error::{Result, require},
    message::{flag, flag_with, say},
    spec::{ModelKind, Spec, TailChoice},
};

/// A bootstrap starts again from this.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SeriesSettings {
    pub(crate) arma: (usize, usize),
    pub(crate) garch: (usize, usize),
    pub(crate) variance: Variance,
    pub(crate) laplace: bool,
    pub(crate) tail: TailChoice,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Variance {
    Symmetric,
    Gjr,
    Auto,
}

impl SeriesSettings {
    pub(crate) fn new(spec: &Spec, model: ModelKind) -> Result<Self> {
        let order = spec.order.unwrap_or((1, 1));
        let (arma, garch) = match model {
            ModelKind::Constant => ((0, 0), (0, 0)),
            ModelKind::Arma => (order, (0, 0)),
            ModelKind::ArmaGarch => (order, spec.garch_order.unwrap_or((1, 1))),
            ModelKind::Auto => ((0, 0), (1, 1)),
            _ => ((0, 0), order),
        };
        let variance = match model {
            ModelKind::Gjr => Variance::Gjr,
            ModelKind::Auto => Variance::Auto,
            _ => Variance::Symmetric,
        };
        require(
            model != ModelKind::Auto || !spec.paper,
            say![
                "the automatic model is not in the paper";
                "leave out ", flag("paper"), ", or use ", flag_with("model", "garch"),
            ],
        )?;
        require(
            model != ModelKind::Gjr || garch.0 > 0,
            say!["gjr needs a lagged square"; "start ", flag("order"), " with 1 or more"],
        )?;
        Ok(Self {
            variance,
            ..Self::of_orders(arma, garch, spec.laplace, TailChoice::new(spec))
        })
    }

    pub(crate) fn of_orders(
        arma: (usize, usize),
        garch: (usize, usize),
        laplace: bool,
        tail: TailChoice,
    ) -> Self {
        Self {
            arma,
            garch,
            variance: Variance::Symmetric,
            laplace,
            tail,
        }
    }

    pub(crate) fn series(&self, confidence: Level) -> Series {
        let by_orders = |series: Series| {
            let likelihood = if self.laplace {
                Likelihood::Laplace
            } else {
                Likelihood::Gaussian
            };
            series
                .arma(self.arma.0, self.arma.1)
                .garch(self.garch.0, self.garch.1)
                .likelihood(likelihood)
        };
        let mode = if self.tail.paper {
            Series::paper()
        } else {
            Series::new()
        };
        match self.variance {
            Variance::Symmetric => by_orders(mode),
            Variance::Gjr => by_orders(mode).gjr(),
            Variance::Auto => Series::auto(),
        }
        .tail(self.tail.settings(confidence))
    }

    pub(super) fn is_automatic(&self) -> bool {
        matches!(self.variance, Variance::Auto)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.arma == (0, 0) && self.garch == (0, 0)
    }

    pub(crate) fn name(&self) -> String {
        let variance = match self.variance {
            _ if self.is_constant() => return "constant location and scale".into(),
            Variance::Auto => return "an average of threshold GARCH and GJR".into(),
            Variance::Gjr => "GJR",
            Variance::Symmetric => "GARCH",
        };
        let part = |name, (p, q)| ((p, q) != (0, 0)).then(|| format!("{name}({p},{q})"));
        let parts: Vec<_> = [part("ARMA", self.arma), part(variance, self.garch)]
            .into_iter()
            .flatten()
            .collect();
        let is_laplace = self.laplace && self.garch != (0, 0);
        parts.join("-")
            + if is_laplace {
                ", by Laplace quasi-likelihood"
            } else {
                ""
            }
    }
}
