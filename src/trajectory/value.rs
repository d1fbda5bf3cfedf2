//! A trajectory as a value: joined, sliced and repeated.

use std::fmt;
use std::ops::RangeBounds;
use std::rc::Rc;

use super::activity::Activity;

/// A list of activities for arrivals to follow, built by chaining.
///
/// It belongs to no simulation unless it holds a handle to one, and is cheap to clone. Each
/// parameter is a [`Param`](super::Param): a constant or a closure.
///
/// A misspelt name, a rollback past the start and the like end the run with an
/// [`Error`](crate::Error) that names the activity: before the first event if the values are
/// constants, and otherwise when an arrival, which is named too, gets there.
///
/// ```
/// use procsim::trajectory::Trajectory;
///
/// let visit = Trajectory::new().seize("clerk", 1).timeout(5.0).release("clerk", 1);
/// let errands = Trajectory::new().log("hello").join(&visit.repeat(2));
/// assert_eq!(errands.len(), 7);
/// assert_eq!(errands.slice(..2).to_string(), "log(\"hello\")\nseize(\"clerk\", 1)\n");
/// ```
#[derive(Clone, Default)]
#[must_use = "a trajectory does nothing until a source or a process is given it"]
pub struct Trajectory(pub(super) Rc<Vec<TaggedActivity>>);

#[derive(Clone)]
pub(super) struct TaggedActivity {
    pub activity: Rc<Activity>,
    pub tag: Option<Rc<str>>,
}

impl Trajectory {
    /// A trajectory with no activities.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of activities, without those of the paths inside them.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no activities.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Names the activity that was added last, for a [rollback](Self::rollback) to go to.
    ///
    /// # Panics
    /// If there is none.
    #[track_caller]
    pub fn tag(mut self, tag: impl AsRef<str>) -> Self {
        let tag = tag.as_ref();
        match Rc::make_mut(&mut self.0).last_mut() {
            Some(last) => last.tag = Some(tag.into()),
            None => panic!("the tag {tag:?} must come after the activity that it names"),
        }
        self
    }

    /// The index, from 0, of the first activity with this tag.
    pub fn position(&self, tag: &str) -> Option<usize> {
        (self.0.iter()).position(|entry| entry.tag.as_deref() == Some(tag))
    }

    /// Adds the activities of `other`.
    pub fn join(mut self, other: &Self) -> Self {
        Rc::make_mut(&mut self.0).extend_from_slice(&other.0);
        self
    }

    /// The activities in this range, counted from 0, with their paths.
    ///
    /// # Panics
    /// If the range is out of bounds.
    #[track_caller]
    pub fn slice(&self, range: impl RangeBounds<usize>) -> Self {
        let bounds = (range.start_bound().cloned(), range.end_bound().cloned());
        Self(Rc::new(self.0[bounds].to_vec()))
    }

    /// Its activities, `times` over.
    pub fn repeat(&self, times: usize) -> Self {
        std::iter::repeat_n(self.clone(), times).collect()
    }

    pub(super) fn push(mut self, activity: Activity) -> Self {
        Rc::make_mut(&mut self.0).push(TaggedActivity {
            activity: Rc::new(activity),
            tag: None,
        });
        self
    }
}

/// Joins them all.
impl FromIterator<Trajectory> for Trajectory {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        (parts.into_iter()).fold(Self::new(), |all, part| all.join(&part))
    }
}

impl fmt::Debug for Trajectory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let activities = (self.0.iter()).map(|entry| fmt::from_fn(move |f| write!(f, "{entry}")));
        f.write_str("Trajectory ")?;
        f.debug_list().entries(activities).finish()
    }
}
