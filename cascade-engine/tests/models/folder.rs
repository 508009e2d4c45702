//! A small UFO folder, to be changed in one way for each test.

use std::collections::BTreeMap;

use cascade_engine::{Error, Model};
use tempfile::TempDir;

/// The width of `S -> f f~` in the unchanged folder: y² M / 8π.
pub const BASE_WIDTH: f64 = 3.978874e-2;

const BASE: [(&str, &str); 5] = [
    (
        "parameters.py",
        "ZERO = Parameter(name='ZERO', nature='internal', type='real', value='0.0')
MS = Parameter(name='MS', nature='external', type='real', value=100.0, lhablock='MASS', lhacode=[9000001])
y = Parameter(name='y', nature='external', type='real', value=0.1, lhablock='NEW', lhacode=[1])\n",
    ),
    (
        "particles.py",
        "import parameters as Param
S = Particle(pdg_code=9000001, name='S', antiname='S', spin=1, color=1, mass=Param.MS, width=Param.ZERO, charge=0)
f = Particle(pdg_code=9000002, name='f', antiname='f~', spin=2, color=1, mass=Param.ZERO, width=Param.ZERO, charge=0)
fbar = f.anti()\n",
    ),
    ("couplings.py", "GC_1 = Coupling(name='GC_1', value='complex(0,1)*y', order={'NP': 1})\n"),
    ("lorentz.py", "FFS = Lorentz(name='FFS', spins=[2, 2, 1], structure='Identity(2,1)')\n"),
    ("vertices.py", "V_1 = Vertex('V_1', [P.fbar, P.f, P.S], ['1'], [L.FFS], {(0,0): C.GC_1})\n"),
];

pub struct Folder(BTreeMap<&'static str, String>);

impl Folder {
    pub fn base() -> Folder {
        Folder(BASE.into_iter().map(|(name, text)| (name, text.to_owned())).collect())
    }

    pub fn add(mut self, file: &'static str, lines: &str) -> Folder {
        *self.0.entry(file).or_default() += &format!("{lines}\n");
        self
    }

    pub fn replace(mut self, old: &str, new: &str) -> Folder {
        assert!(self.0.values().any(|text| text.contains(old)));
        self.0.values_mut().for_each(|text| *text = text.replace(old, new));
        self
    }

    pub fn input(self, name: &str, value: f64) -> Folder {
        let place = format!("lhablock='{}', lhacode=[1]", name.to_uppercase());
        self.add("parameters.py", &format!("{name} = Parameter('{name}', 'external', 'real', {value}, {place})"))
    }

    pub fn derived(self, name: &str, kind: &str, formula: &str) -> Folder {
        self.add("parameters.py", &format!("{name} = Parameter('{name}', 'internal', '{kind}', '{formula}')"))
    }

    /// With this formula in the place of the coupling `y`.
    pub fn coupled_by(self, formula: &str) -> Folder {
        self.derived("y2", "real", formula).replace("complex(0,1)*y'", "complex(0,1)*y2'")
    }

    pub fn write(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        self.0.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        folder
    }

    pub fn open(&self) -> Result<Model, Error> {
        Model::open(self.write())
    }

    pub fn restricted(&self, name: &str) -> Model {
        Model::open_restricted(self.write(), name).unwrap()
    }
}
