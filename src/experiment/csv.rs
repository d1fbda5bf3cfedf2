//! A study as CSV files, for pandas, R or a spreadsheet.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::columns::Columns;
use super::{Error, Scenario, Study};
use crate::monitor::{CsvWriter, Field, TableData};

impl Study {
    /// Writes `replications.csv` to `folder`, which is created if need be.
    ///
    /// It has a row for each replication that finished, those of a search included, and the columns
    /// `scenario`, `replication`, `seed` and one for each metric. If the model's own tables were
    /// [kept](super::Experiment::keep_tables), each gets a file too, with `scenario` in front. A
    /// column whose name is taken gets `#2` added. Files of the same names are replaced.
    ///
    /// # Errors
    /// If the folder or a file cannot be written.
    pub fn save_csv(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        fs::create_dir_all(folder)
            .map_err(|cause| Error::io("create the folder", folder, &cause))?;
        let save = |name: &str, write: &dyn Fn(File) -> io::Result<()>| {
            let path = folder.join(format!("{name}.csv"));
            (File::create(&path).and_then(write)).map_err(|cause| Error::io("write", &path, &cause))
        };
        let scenarios: Vec<_> = self.scenarios.iter().chain(self.tried()).collect();
        save("replications", &|file| write_replications(file, &scenarios))?;

        let mut tables = BTreeMap::<_, Vec<_>>::new();
        for scenario in &self.scenarios {
            for table in scenario.history.iter().flat_map(|history| history.tables()) {
                (tables.entry(table.name()).or_default()).push((scenario.name(), table));
            }
        }
        (tables.iter()).try_for_each(|(name, parts)| save(name, &|file| write_table(file, parts)))
    }
}

/// Writes a header of our own columns and then each of `names` once, and says where those are.
fn begin<'a>(
    file: File,
    ours: &[&str],
    names: impl Iterator<Item = &'a str>,
) -> io::Result<(CsvWriter<File>, Columns)> {
    let mut columns = Columns::default();
    names.for_each(|name| _ = columns.place_or_add(name));
    let mut header: Vec<String> = ours.iter().map(|&name| name.into()).collect();
    for name in columns.names() {
        let mut unique = name.clone();
        while ours.contains(&&*unique) || (unique != *name && columns.place(&unique).is_some()) {
            unique += "#2";
        }
        header.push(unique);
    }
    let writer = CsvWriter::with_header(file, header.iter().map(String::as_str))?;
    Ok((writer, columns))
}

fn write_replications(file: File, scenarios: &[&Scenario]) -> io::Result<()> {
    let names = scenarios.iter().flat_map(|one| one.metric_names());
    let (mut writer, columns) = begin(file, &["scenario", "replication", "seed"], names)?;
    for scenario in scenarios {
        let places = Vec::from_iter(
            columns
                .names()
                .iter()
                .map(|name| scenario.columns.place(name)),
        );
        for one in &scenario.replications {
            let mut row = vec![Field::Text(scenario.name())];
            row.extend([one.number, one.seed].map(Field::Count));
            row.extend(
                places
                    .iter()
                    .map(|at| Field::Number(at.and_then(|at| one.value(at)))),
            );
            writer.write(&row)?;
        }
    }
    writer.finish()
}

/// Scenarios may give a table different columns, and then it has them all.
fn write_table(file: File, parts: &[(&str, &TableData)]) -> io::Result<()> {
    let names = parts.iter().flat_map(|(_, table)| table.columns());
    let (mut writer, columns) = begin(file, &["scenario"], names)?;
    for &(scenario, table) in parts {
        let place = |name: &String| table.columns().position(|own| own == name);
        let places: Vec<_> = columns.names().iter().map(place).collect();
        for values in table.rows() {
            let cell = |at: &Option<usize>| at.map_or(Field::Number(None), |at| values[at].field());
            let row = [Field::Text(scenario)]
                .into_iter()
                .chain(places.iter().map(cell));
            writer.write(&Vec::from_iter(row))?;
        }
    }
    writer.finish()
}
