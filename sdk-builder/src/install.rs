//! Decides where a missing SDK comes from.

use crate::manifest::Check;
use crate::store::{Sdk, Slot, State};
use crate::{build, status};
use anyhow::{Context, Result, bail};

impl Slot<'_> {
    /// The SDK that a build links, installed first if it is missing.
    pub fn require(&self) -> Result<Sdk> {
        let name = self.platform.name;
        let mut state = self.state(Check::Quick);
        if matches!(state, State::Absent | State::Stale(_)) && !self.installation.offline {
            self.ensure_installed()?;
            state = self.state(Check::Quick);
        }
        match state {
            State::Ready(sdk) => Ok(*sdk),
            State::Damaged(cause) => {
                bail!("the {name} SDK is damaged: {cause:#}\nRun `chad sdk install {name}` to repair it.")
            }
            State::Absent | State::Stale(_) => {
                let others = self.other_versions().into_iter();
                let others: String = others.map(|(other, _)| format!("\nThere is one for chad {other}.")).collect();
                bail!(
                    "the {name} SDK for chad {} is not installed, and --offline forbids getting it.{others}\n\
                     Run `chad sdk install {name}`.",
                    self.installation.identity
                )
            }
        }
    }

    /// Installs or repairs the SDK. Returns false if a sound one was there already.
    pub fn ensure_installed(&self) -> Result<bool> {
        let lock = self.lock()?;
        if matches!(self.state(Check::EveryHash), State::Ready(_)) {
            return Ok(false);
        }
        self.install(&lock, |stage| build::build(self.installation, self.platform, stage))
            .with_context(|| format!("cannot install the {} SDK", self.platform.name))?;
        status(&format!("Installed the {} SDK", self.platform.name));
        Ok(true)
    }

    pub fn build_from_source(&self) -> Result<()> {
        self.install(&self.lock()?, |stage| build::build(self.installation, self.platform, stage))
            .with_context(|| format!("cannot build the {} SDK", self.platform.name))
    }
}
