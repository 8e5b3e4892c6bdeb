//! Who calls whom directly.

use chad_ir::{FuncId, IdMap, Op, Program};

pub struct CallGraph {
    /// Once for each call.
    pub callees: IdMap<FuncId, Vec<FuncId>>,
    /// Callees before their callers, except within a cycle.
    pub bottom_up: Vec<FuncId>,
    /// Whether a chain of direct calls leads from the function back to it.
    pub recursive: IdMap<FuncId, bool>,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let count = program.functions.len();
        let callees: IdMap<FuncId, Vec<FuncId>> = program
            .functions
            .values()
            .map(|function| {
                let callee = |value| if let Op::CallDirect(id) = function.op(value) { Some(id) } else { None };
                function.body().filter_map(callee).collect()
            })
            .collect();
        let mut callers: IdMap<FuncId, Vec<FuncId>> = IdMap::filled(count, Vec::new());
        for (caller, called) in callees.iter() {
            called.iter().for_each(|&callee| callers[callee].push(caller));
        }
        let mut seen = IdMap::filled(count, false);
        let bottom_up: Vec<FuncId> = callees.keys().flat_map(|root| postorder(&callees, root, &mut seen)).collect();
        // Kosaraju: in this order, a walk against the edges finds exactly one cycle's functions.
        let (mut seen, mut recursive) = (IdMap::filled(count, false), IdMap::filled(count, false));
        for &root in bottom_up.iter().rev() {
            let cycle = postorder(&callers, root, &mut seen);
            cycle.iter().for_each(|&id| recursive[id] = cycle.len() > 1 || callees[id].contains(&id));
        }
        Self { callees, bottom_up, recursive }
    }
}

fn postorder(edges: &IdMap<FuncId, Vec<FuncId>>, root: FuncId, seen: &mut IdMap<FuncId, bool>) -> Vec<FuncId> {
    let mut order = Vec::new();
    let mut stack = Vec::new();
    if !std::mem::replace(&mut seen[root], true) {
        stack.push((root, edges[root].iter()));
    }
    while let Some((id, rest)) = stack.last_mut() {
        match rest.next() {
            Some(&next) if std::mem::replace(&mut seen[next], true) => {}
            Some(&next) => stack.push((next, edges[next].iter())),
            None => {
                order.push(*id);
                stack.pop();
            }
        }
    }
    order
}
