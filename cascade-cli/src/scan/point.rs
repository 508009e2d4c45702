//! The points of a scan, which come one at a time.

pub struct Point {
    pub index: u64,
    /// The values, or why its row has none.
    pub values: Result<Vec<f64>, String>,
    /// The cells of a file's other columns.
    pub carried: Vec<String>,
}

pub struct Points {
    /// The parameters.
    pub names: Vec<String>,
    /// A file's other columns.
    pub carried: Vec<String>,
    pub count: u64,
    /// Differs between any two sets of points.
    pub identity: String,
    pub warnings: Vec<String>,
    pub each: Box<dyn Iterator<Item = anyhow::Result<Point>>>,
}
