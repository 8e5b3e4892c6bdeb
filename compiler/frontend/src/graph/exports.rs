//! Follows imports to the variables behind them, and orders modules.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use swc_core::atoms::Atom;

use super::{Format, Graph, Module, ModuleId};
use crate::syntax::{Export, Import};

/// What an imported name stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    /// By its name in that module.
    Variable(ModuleId, Atom),
    Namespace(ModuleId),
}

#[derive(PartialEq)]
pub enum Unbound {
    Missing,
    /// Two `export *` offer it.
    Ambiguous,
    /// The module could not be loaded, which has been reported.
    Broken,
}

/// A variable of the library, or one of its members, or one of that one's, and so on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Want {
    pub module: ModuleId,
    pub variable: Atom,
    pub members: Vec<Atom>,
}

/// The export of a CommonJS module that is its `module.exports`, beside `default`.
pub const WHOLE_EXPORTS: &str = "module.exports";

impl Graph {
    pub fn resolve_import(&self, importer: ModuleId, import: &Import) -> Result<Binding, Unbound> {
        self.follow_import(importer, import, &mut FxHashSet::default())
    }

    pub fn resolve_export(&self, module: ModuleId, name: &Atom) -> Result<Binding, Unbound> {
        self.follow_export(module, name, &mut FxHashSet::default())
    }

    fn follow_import(
        &self,
        importer: ModuleId,
        import: &Import,
        seen: &mut FxHashSet<(ModuleId, Atom)>,
    ) -> Result<Binding, Unbound> {
        let &target = self.modules[importer].imported.get(&import.specifier).ok_or(Unbound::Broken)?;
        match (&import.name, self.modules[target].format) {
            (None, _) => Ok(Binding::Namespace(target)),
            // A name that is asked for outright need not be one that the source plainly assigns.
            (Some(name), Format::View(inner)) if self.modules[inner].format == Format::CommonJs => {
                Ok(Binding::Variable(target, name.clone()))
            }
            (Some(name), _) => self.follow_export(target, name, seen),
        }
    }

    /// <https://tc39.es/ecma262/#sec-resolveexport>
    fn follow_export(
        &self,
        id: ModuleId,
        name: &Atom,
        seen: &mut FxHashSet<(ModuleId, Atom)>,
    ) -> Result<Binding, Unbound> {
        let module = &self.modules[id];
        match (module.format, module.interface.exports.get(name)) {
            (Format::Broken, _) => return Err(Unbound::Broken),
            (Format::View(inner), _) if self.modules[inner].format == Format::Broken => return Err(Unbound::Broken),
            (Format::View(_), _) if self.export_names(id).contains(name) => {
                return Ok(Binding::Variable(id, name.clone()));
            }
            (_, Some(Export::Local(local, _))) => return Ok(Binding::Variable(id, local.clone())),
            _ if !seen.insert((id, name.clone())) => return Err(Unbound::Missing),
            (_, Some(Export::Foreign(import))) => return self.follow_import(id, import, seen),
            _ if name == "default" => return Err(Unbound::Missing),
            _ => {}
        }
        let mut found = Err(Unbound::Missing);
        for specifier in &module.interface.stars {
            let &target = module.imported.get(specifier).ok_or(Unbound::Broken)?;
            match self.follow_export(target, name, seen) {
                Err(Unbound::Missing) => {}
                Ok(binding) if found.as_ref().is_ok_and(|earlier| *earlier != binding) => {
                    return Err(Unbound::Ambiguous);
                }
                other => found = Ok(other?),
            }
        }
        found
    }

    /// Some of them may turn out to be ambiguous, or types.
    pub fn export_names(&self, id: ModuleId) -> BTreeSet<Atom> {
        let (mut names, mut seen, mut pending) = (BTreeSet::new(), FxHashSet::default(), vec![id]);
        while let Some(next) = pending.pop() {
            if !seen.insert(next) {
                continue;
            }
            let module = &self.modules[next];
            let interface = &module.interface;
            if let Format::View(inner) = module.format {
                names.extend((next == id).then(|| "default".into()));
                names.extend((self.modules[inner].format == Format::CommonJs).then(|| WHOLE_EXPORTS.into()));
                pending.push(inner);
            }
            let own = interface.exports.keys().chain(&interface.commonjs.names);
            names.extend(own.filter(|&name| next == id || name != "default").cloned());
            pending.extend(interface.stars.iter().filter_map(|specifier| module.imported.get(specifier)));
            pending.extend(interface.commonjs.passed_on.iter().filter_map(|specifier| module.required.get(specifier)));
        }
        names
    }

    /// The modules that these lead to, each after those that it leads to itself, as far as cycles allow.
    pub fn post_order(&self, roots: &[ModuleId], edges: impl Fn(ModuleId) -> Vec<ModuleId>) -> Vec<ModuleId> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.modules.len()]);
        let mut path = vec![(None, Vec::from(roots).into_iter())];
        while let Some((module, targets)) = path.last_mut() {
            match targets.next() {
                Some(target) if std::mem::replace(&mut seen[target], true) => {}
                Some(target) => path.push((Some(target), edges(target).into_iter())),
                None => {
                    order.extend(*module);
                    path.pop();
                }
            }
        }
        order
    }

    /// The order in which importing these runs modules.
    pub fn evaluation_order(&self, roots: &[ModuleId]) -> Vec<ModuleId> {
        self.post_order(roots, |module| self.wanted_dependencies(module))
    }

    pub fn wanted_dependencies(&self, module: ModuleId) -> Vec<ModuleId> {
        let Module { dependencies, always_run, .. } = &self.modules[module];
        dependencies
            .iter()
            .copied()
            .filter(|&target| always_run.contains(&target) || self.modules[target].is_wanted)
            .collect()
    }

    pub fn imports_from_library(&self, importer: ModuleId, import: &Import) -> bool {
        matches!(self.resolve_import(importer, import), Ok(Binding::Variable(owner, _)) if self.library_file(owner).is_some())
    }

    pub fn want_export(&mut self, module: ModuleId, name: &Atom) {
        self.want_members(module, name, Vec::new());
    }

    /// Marks the modules that an export passes through on its way to this one, and the one that it comes from.
    pub fn want_members(&mut self, module: ModuleId, name: &Atom, members: Vec<Atom>) {
        if let Ok(Binding::Variable(module, variable)) = self.resolve_export(module, name)
            && self.library_file(module).is_some()
        {
            self.wants.push(Want { module, variable, members });
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(module, Some(name.clone()))]);
        while let Some((id, name)) = pending.pop() {
            self.modules[id].is_wanted = true;
            let Some(name) = name.filter(|name| seen.insert((id, name.clone()))) else { continue };
            let Module { interface, imported, .. } = &self.modules[id];
            match interface.exports.get(&name) {
                Some(Export::Local(..)) => {}
                Some(Export::Foreign(import)) => {
                    pending.extend(imported.get(&import.specifier).map(|&target| (target, import.name.clone())))
                }
                None => {
                    let stars = interface.stars.iter().filter_map(|specifier| imported.get(specifier).copied());
                    pending.extend(
                        stars
                            .filter(|&target| self.resolve_export(target, &name).is_ok())
                            .map(|target| (target, Some(name.clone()))),
                    );
                }
            }
        }
    }

    /// Marks the modules from `first` on whose exports may be used before they have run: those that a cycle leads to.
    pub(super) fn mark_exposed(&mut self, first: ModuleId) {
        // Whatever survives peeling off the modules that nothing imports lies in a cycle or behind one.
        let mut importers = vec![0_usize; self.modules.len()];
        self.modules[first..].iter().flat_map(|module| &module.dependencies).for_each(|&target| importers[target] += 1);
        let mut free: Vec<ModuleId> = (first..self.modules.len()).filter(|&module| importers[module] == 0).collect();
        while let Some(module) = free.pop() {
            for &target in &self.modules[module].dependencies {
                importers[target] -= 1;
                free.extend((importers[target] == 0 && target >= first).then_some(target));
            }
        }
        (first..self.modules.len()).for_each(|module| self.modules[module].exposed = importers[module] > 0);
    }
}
