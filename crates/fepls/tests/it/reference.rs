//! Values from a direct NumPy evaluation of the formulas, on an uneven grid.

use fepls::{Curves, Fepls, Form, Grid, Matrix, Result, competitors::Competitor};

use crate::{assert_close, level};

const TOLERANCE: f64 = 1e-8;

fn data() -> (Curves, Vec<f64>) {
    let numbers = |line: &str| {
        line.split(',')
            .filter_map(|cell| cell.parse().ok())
            .collect()
    };
    let lines: Vec<Vec<f64>> = include_str!("../data/curves.csv")
        .lines()
        .map(numbers)
        .collect();
    let (response, rows): (Vec<f64>, Vec<&[f64]>) =
        lines[1..].iter().map(|row| (row[0], &row[1..])).unzip();
    let curves = Curves::new(
        Grid::new(&lines[0]).unwrap(),
        Matrix::from_rows(&rows).unwrap(),
    );
    (curves.unwrap(), response)
}

fn json(key: &str) -> serde_json::Value {
    serde_json::from_str::<serde_json::Value>(include_str!("../data/curves.json")).unwrap()[key]
        .take()
}

fn expected(key: &str) -> Vec<f64> {
    serde_json::from_value(json(key)).unwrap()
}

#[test]
fn cells_and_directions_match() -> Result<()> {
    let (curves, response) = data();
    assert_close(curves.grid().weights(), &expected("cell_widths"), TOLERANCE);
    for (form, key) in [
        (Form::WeightedSum, "direction_k20"),
        (Form::Covariance, "covariance_direction_k20"),
    ] {
        let method = Fepls::paper().form(form).tail_size(20);
        assert_close(
            method.fit(&curves, &response)?.direction().values(),
            &expected(key),
            TOLERANCE,
        );
        assert_close(
            method.direction_path(&curves, &response, 30)?.row(19),
            &expected(key),
            TOLERANCE,
        );
    }
    let component = Competitor::TailFpca.direction(&curves, &response, 20)?;
    assert_close(&component, &expected("tail_fpca_k20"), TOLERANCE);
    Ok(())
}

#[test]
fn the_covariance_path_and_its_peak_match() -> Result<()> {
    let (curves, response) = data();
    let direction = Fepls::paper().direction(&curves, &response)?;
    let (sizes, path): (Vec<usize>, Vec<f64>) = direction.covariances().iter().copied().unzip();
    assert_eq!(sizes, (5..=40).collect::<Vec<_>>());
    assert_close(&path, &expected("r_for_k_5_to_40"), TOLERANCE);
    assert_eq!(direction.tail_size(), json("selected_k"));
    Ok(())
}

#[test]
fn whole_fits_do_not_drift() -> Result<()> {
    let (curves, response) = data();
    let describe = |method: Fepls| {
        let fit = method.fit(&curves, &response)?;
        let risk = fit.quantile(curves.values().row(0), level(0.995))?;
        let interval = risk.interval().unwrap();
        Ok(format!(
            "k {}, smoothing {}, AUC {:.4}, bandwidth {:.4}, quantile {:.4} ({:.4} to {:.4})",
            fit.direction().tail_size(),
            fit.direction().smoothing(),
            fit.skill().auc(),
            fit.risk_model().bandwidth(),
            risk.value(),
            interval.lower(),
            interval.upper(),
        ))
    };
    let lines = [Fepls::paper(), Fepls::new()]
        .map(describe)
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    insta::assert_snapshot!(lines.join("\n"));
    Ok(())
}
