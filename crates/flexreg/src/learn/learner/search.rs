//! Which terms a predictor gains and loses.

use evt_core::{Progress, Result};

use super::{Learner, Member, Weighed};
use crate::curve::logistic;
use crate::learn::screen::{Proposal, Screen};
use crate::learn::sheet::Sheet;
use crate::surface::{Atom, Axis, Basis, Term};

/// The most columns of a predictor, and the most terms added between two looks at the likelihood.
const MOST_COLUMNS: usize = 400;
const MOST_ADDED: usize = 12;

/// Of the screened proposals, this many are weighed exactly, unless they fall this far short.
const SHORTLIST: usize = 3;
const SHORTFALL: f64 = 2.0;

/// A term is dropped once its merit is this far below zero, so that it does not come and go.
const LOYALTY: f64 = 0.5;

/// After this much gain the working problem is too far from the likelihood to judge an interaction.
const LINEAR_GAIN: f64 = 40.0;

/// The most gates that interactions are sought behind.
const MOST_GATES: usize = 12;

/// A term that is this probable is left whole, since shrinking it would hardly move the fit.
const CERTAIN: f64 = 0.99;

impl Learner {
    /// Drops the terms that no longer pay and adds those that do. Returns whether any did.
    ///
    /// `known` lists the features that other predictors use.
    pub(crate) fn search(
        &mut self,
        sheet: &Sheet,
        known: &[usize],
        progress: &Progress,
    ) -> Result<bool> {
        let (mut changed, mut gained) = (self.prune() | self.straighten(sheet), 0.0);
        for _ in 0..MOST_ADDED {
            progress.check()?;
            let Some(best) = self.best_addition(sheet, known, gained < LINEAR_GAIN) else {
                break;
            };
            gained += best.proposal.merit;
            self.add(best);
            self.prune();
            changed = true;
        }
        Ok(changed)
    }

    /// Locks the terms, now that their sum is the feature `index`.
    pub(crate) fn lock(&mut self, sheet: &Sheet, index: usize) {
        self.members.iter_mut().for_each(|m| m.locked = true);
        // The index has followed the noise, so a line in it seems to gain though it adds nothing.
        let term = Term {
            gate: Vec::new(),
            basis: Basis::Atoms(vec![Atom::Line(index)]),
        };
        let (evidence, ..) = self.examine(sheet, &term);
        self.own_index = Some((
            index,
            evidence.score[0].powi(2) / evidence.information[0].max(1.0) / 2.0,
        ));
    }

    /// Ends the search by giving each doubtful term the share of its effect that its odds deserve.
    pub(crate) fn hedge(&mut self) {
        for member in (0..self.members.len()).rev() {
            let Member { prior, cost, .. } = self.members[member];
            let evidence = self.evidence(member);
            let share = logistic(evidence.gain(prior) - cost);
            if share < CERTAIN && !self.members[member].locked {
                self.members[member].prior = evidence.shrunk(prior, share);
                self.settle();
            }
        }
    }

    fn best_addition(&self, sheet: &Sheet, known: &[usize], interactions: bool) -> Option<Weighed> {
        let mut screen = Screen {
            sheet,
            scores: &self.working.scores,
            weights: &self.working.weights,
            known: vec![false; sheet.columns.len()],
            toll: self.own_index,
        };
        for feature in self.features().chain(known.iter().copied()) {
            screen.known[feature] = true;
        }

        let mut simple = screen.main_effects();
        self.best_of(sheet, &mut simple).or_else(|| {
            interactions.then_some(())?;
            let promising = simple.iter().map(|proposal| proposal.term.features());
            let promising: Vec<usize> = promising.filter(|f| f.len() == 1).flatten().collect();
            self.best_of(sheet, &mut screen.interactions(&self.gates(), &promising))
        })
    }

    /// The products of one or two atoms that are terms already, and the other side of each step.
    fn gates(&self) -> Vec<Vec<Atom>> {
        let mut gates = Vec::new();
        for Member { term, .. } in &self.members {
            if let (Basis::Atoms(atoms), 0 | 1) = (&term.basis, term.gate.len())
                && let [last] = atoms[..]
            {
                let sides = [last].into_iter().chain(last.opposite());
                gates.extend(sides.map(|side| [&term.gate[..], &[side]].concat()));
            }
        }
        gates.truncate(MOST_GATES);
        gates
    }

    /// The best of the proposals, if it pays. Leaves them in order of merit.
    fn best_of(&self, sheet: &Sheet, proposals: &mut [Proposal]) -> Option<Weighed> {
        proposals.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        let hopeful = proposals.iter().filter(|proposal| {
            proposal.merit > -SHORTFALL
                && self.columns.len() + proposal.term.width() <= MOST_COLUMNS
                && self.members.iter().all(|m| m.term != proposal.term)
        });
        let mut best: Option<Weighed> = None;
        for proposal in hopeful.take(SHORTLIST) {
            let to_beat = best.as_ref().map_or(0.0, |best| best.proposal.merit);
            if proposal.merit + SHORTFALL < to_beat / 2.0 {
                break;
            }
            let weighed = self.weigh(sheet, proposal.clone());
            if weighed.proposal.merit > to_beat {
                best = Some(weighed);
            }
        }
        best
    }

    fn weigh(&self, sheet: &Sheet, mut proposal: Proposal) -> Weighed {
        let (evidence, columns, products) = self.examine(sheet, &proposal.term);
        let (prior, gain) = evidence.best_from(proposal.prior);
        (proposal.prior, proposal.merit) = (prior, gain - proposal.cost);
        Weighed {
            proposal,
            columns,
            products,
        }
    }

    /// Tunes the prior of each member, newest first, or drops it. Returns whether any was dropped.
    fn prune(&mut self) -> bool {
        let before = self.members.len();
        for member in (0..before).rev() {
            let Member {
                prior,
                cost,
                locked,
                ..
            } = self.members[member];
            if locked {
                continue;
            }
            let (tuned, gain) = self.evidence(member).best_from(prior);
            if gain < cost - LOYALTY {
                self.remove(member);
            } else if tuned != prior {
                self.members[member].prior = tuned;
                self.settle();
            }
        }
        self.members.len() < before
    }

    /// Replaces a curve by a line or a logarithm that does as well. A curve can win while the fit is
    /// far from settled, and then leaves a line nothing to add. Returns whether one was replaced.
    fn straighten(&mut self, sheet: &Sheet) -> bool {
        for member in 0..self.members.len() {
            let Member {
                ref term,
                prior,
                cost,
                locked: false,
                ..
            } = self.members[member]
            else {
                continue;
            };
            let (gate, &Basis::Curve(Axis::Cosines(at, _))) = (term.gate.clone(), &term.basis)
            else {
                continue;
            };
            for atom in [Atom::Line(at), Atom::Log(at)] {
                let term = Term {
                    gate: gate.clone(),
                    basis: Basis::Atoms(vec![atom]),
                };
                let line = self.weigh(
                    sheet,
                    Proposal {
                        term,
                        prior,
                        cost,
                        merit: 0.0,
                    },
                );
                let merit = line.proposal.merit;
                self.add(line);
                let of_curve = self.evidence(member).best_from(prior).1 - cost;
                let wins = of_curve < merit.min(0.0);
                self.remove(if wins { member } else { self.members.len() - 1 });
                if wins {
                    return true;
                }
            }
        }
        false
    }
}
