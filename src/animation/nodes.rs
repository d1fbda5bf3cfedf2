//! Which boxes a flow map has. However many things a model has, they are few.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::recording::Tape;
use super::state::{Change, State, Subject, SubjectKind, stem};

const MOST_STATIONS: usize = 20;
const MOST_LEVELS: usize = 8;
const MOST_SOURCES: usize = 8;
const MOST_STEPS: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NodeKind {
    /// Where those who pass through come from.
    Source,
    /// Where those who stay for ever are between their requests.
    Home,
    Resource,
    Store,
    Container,
    Level,
    /// A step that the model has named.
    Step,
    /// Where those who pass through are between their requests.
    Delay,
    Exit,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Node {
    pub name: String,
    pub kind: NodeKind,
    /// The subjects that it stands for.
    pub(super) members: Vec<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Nodes {
    pub all: Vec<Node>,
    /// The node of each subject and of each family, if it is shown.
    pub of_subject: Vec<Option<usize>>,
    pub of_family: Vec<Option<usize>>,
    /// What was put together or left out, in words.
    pub notes: Vec<String>,
    by_name: HashMap<(NodeKind, String), usize>,
    steps: usize,
}

/// Subjects that share a box.
struct Group {
    name: String,
    kind: SubjectKind,
    members: Vec<usize>,
}

impl SubjectKind {
    fn node(self) -> (NodeKind, &'static str) {
        match self {
            Self::Resource => (NodeKind::Resource, "resources"),
            Self::Store => (NodeKind::Store, "stores"),
            Self::Container => (NodeKind::Container, "containers"),
            Self::Level => (NodeKind::Level, "levels"),
        }
    }
}

impl Nodes {
    pub fn new(state: &State, tape: &Tape) -> Self {
        let mut nodes = Self {
            of_subject: vec![None; state.subjects.len()],
            ..Self::default()
        };
        nodes.add_families(state, tape);
        let mut activity = vec![0; state.subjects.len()];
        let changes = tape.changes.iter().map(|(_, change)| change);
        for change in tape.opening.iter().chain(changes) {
            match change {
                Change::Asked(_, request) => activity[request.subject] += 1,
                Change::Level(subject, _) => activity[*subject] += 1,
                Change::Capacity(subject, ..) => activity[*subject] = activity[*subject].max(1),
                _ => {}
            }
        }
        let is_level = |id: &usize| state.subjects[*id].kind == SubjectKind::Level;
        // The others were made after the window.
        let present = (0..activity.len()).filter(|&id| activity[id] > 0);
        let (mut levels, stations): (Vec<_>, _) = present.partition(is_level);
        nodes.add_stations(&state.subjects, stations, &activity);
        if levels.len() > MOST_LEVELS {
            let count = levels.len();
            (nodes.notes).push(format!(
                "Of {count} levels, the {MOST_LEVELS} that change most often are shown."
            ));
            levels.sort_by_key(|&id| Reverse(activity[id]));
            levels.truncate(MOST_LEVELS);
        }
        (levels.into_iter()).for_each(|id| nodes.add_group(alone(&state.subjects, id)));
        nodes
    }

    /// The node of this kind and name, which is added if it is new.
    pub fn named(&mut self, kind: NodeKind, name: &str) -> usize {
        let name = name.to_owned();
        *self.by_name.entry((kind, name.clone())).or_insert_with(|| {
            let members = Vec::new();
            self.all.push(Node {
                name,
                kind,
                members,
            });
            self.all.len() - 1
        })
    }

    pub fn step(&mut self, name: &str) -> usize {
        if !self
            .by_name
            .contains_key(&(NodeKind::Step, name.to_owned()))
        {
            self.steps += 1;
            if self.steps > MOST_STEPS {
                return self.named(NodeKind::Step, "other steps");
            }
        }
        self.named(NodeKind::Step, name)
    }

    fn add_families(&mut self, state: &State, tape: &Tape) {
        let families = &state.families;
        let (mut sizes, mut family_of) = (vec![0; families.len()], HashMap::new());
        let (mut grows, mut shrinks) = (HashSet::new(), HashSet::new());
        let changes = tape.changes.iter().map(|(_, change)| change);
        for change in tape.opening.iter().chain(changes) {
            match change {
                Change::Came(id, customer) => {
                    sizes[customer.family] += 1;
                    family_of.insert(*id, customer.family);
                    grows.extend((customer.came_at > tape.start).then_some(customer.family));
                }
                Change::Left(id, _) => shrinks.extend(family_of.get(id).copied()),
                _ => {}
            }
        }
        // A model whose processes ask for nothing still has their coming and going to show.
        let shows_all = !families.iter().any(|family| family.is_active);
        let mut shown: Vec<_> = (0..families.len())
            .filter(|&id| sizes[id] > 0 && (shows_all || families[id].is_active))
            .collect();
        if shown.len() > MOST_SOURCES {
            shown.sort_by_key(|&id| Reverse(sizes[id]));
            let count = shown.len() - MOST_SOURCES;
            (self.notes).push(format!(
                "The {count} rarest kinds of process share the box “others”."
            ));
        }
        self.of_family = vec![None; families.len()];
        for (place, id) in shown.into_iter().enumerate() {
            // Signs that it is a fixed population, such as machines, and no stream of customers.
            let signs = [
                !grows.contains(&id),
                !shrinks.contains(&id),
                families[id].comes_back,
            ];
            self.of_family[id] = Some(match signs.iter().filter(|&&sign| sign).count() {
                _ if place >= MOST_SOURCES => self.named(NodeKind::Source, "others"),
                2.. => self.named(NodeKind::Home, &families[id].name),
                _ => self.named(NodeKind::Source, &families[id].name),
            });
        }
    }

    /// If there are too many, joins first those whose names differ only in their numbers, and then
    /// the least used.
    fn add_stations(&mut self, subjects: &[Subject], stations: Vec<usize>, activity: &[u64]) {
        let mut alike = BTreeMap::<_, Vec<_>>::new();
        for &id in &stations {
            let key = (stem(&subjects[id].name), subjects[id].kind as u8);
            alike.entry(key).or_default().push(id);
        }
        let mut alike: Vec<_> = alike.into_iter().collect();
        alike.sort_by_key(|(_, members)| Reverse(members.len()));
        let (mut count, mut groups) = (stations.len(), Vec::new());
        for ((stem, _), members) in alike {
            if count > MOST_STATIONS && members.len() > 1 {
                count -= members.len() - 1;
                groups.push(Group {
                    name: format!("{stem} × {}", members.len()),
                    kind: subjects[members[0]].kind,
                    members,
                });
            } else {
                groups.extend(members.into_iter().map(|id| alone(subjects, id)));
            }
        }
        let total = |group: &Group| group.members.iter().map(|&id| activity[id]).sum::<u64>();
        groups.sort_by_cached_key(|group| (Reverse(total(group)), group.members[0]));
        let rest = groups.split_off(groups.len().min(MOST_STATIONS));
        for kind in [
            SubjectKind::Resource,
            SubjectKind::Store,
            SubjectKind::Container,
        ] {
            let of_kind = rest.iter().filter(|group| group.kind == kind);
            let members: Vec<_> = of_kind.flat_map(|group| group.members.clone()).collect();
            groups.extend(match members[..] {
                [] => None,
                [id] => Some(alone(subjects, id)),
                _ => Some(Group {
                    name: format!("{} other {}", members.len(), kind.node().1),
                    kind,
                    members,
                }),
            });
        }
        if groups.len() < stations.len() {
            self.notes.push(format!(
                "The {} resources, stores and containers are shown in {}, with the sums of their members.",
                stations.len(),
                match groups.len() {
                    1 => "one box".to_owned(),
                    count => format!("{count} boxes"),
                }
            ));
        }
        groups.sort_by_key(|group| group.members[0]);
        groups.into_iter().for_each(|group| self.add_group(group));
    }

    fn add_group(&mut self, group: Group) {
        (group.members.iter()).for_each(|&id| self.of_subject[id] = Some(self.all.len()));
        self.all.push(Node {
            name: group.name,
            kind: group.kind.node().0,
            members: group.members,
        });
    }
}

fn alone(subjects: &[Subject], id: usize) -> Group {
    Group {
        name: subjects[id].name.to_string(),
        kind: subjects[id].kind,
        members: vec![id],
    }
}
