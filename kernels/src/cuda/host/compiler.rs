//! NVRTC, which compiles generated source at run time.

use std::ffi::{CString, c_char};

use cudarc::nvrtc::result::{self, NvrtcError};
use cudarc::nvrtc::sys;

use crate::cuda::error::{Error, Version};

const FUNCTIONS: [&str; 12] = [
    "nvrtcCompileProgram",
    "nvrtcCreateProgram",
    "nvrtcDestroyProgram",
    "nvrtcGetCUBIN",
    "nvrtcGetCUBINSize",
    "nvrtcGetNumSupportedArchs",
    "nvrtcGetPTX",
    "nvrtcGetPTXSize",
    "nvrtcGetProgramLog",
    "nvrtcGetProgramLogSize",
    "nvrtcGetSupportedArchs",
    "nvrtcVersion",
];

/// From here on NVRTC can leave out the built-in declarations that no kernel here needs.
const HAS_MINIMAL: Version = Version { major: 12, minor: 4 };

/// Proof that NVRTC is loaded. It needs no driver.
#[derive(Clone, Debug)]
pub struct Compiler {
    version: Version,
    capabilities: Vec<u32>,
}

/// What to compile to, for which compute capability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Ptx(u32),
    Cubin(u32),
}

impl Compiler {
    pub fn find() -> Result<Self, Error> {
        // SAFETY: loading NVRTC runs its initialisers, which is what it is for.
        let library = unsafe { sys::is_culib_present().then(|| sys::culib()) }.ok_or(Error::NoCompiler)?;
        // SAFETY: the symbol is not used.
        let absent = |name: &&str| unsafe { library.get::<*const ()>(name.as_bytes()) }.is_err();
        if let Some(function) = FUNCTIONS.into_iter().find(absent) {
            return Err(Error::MissingFunction { library: "NVRTC", function });
        }
        let (mut version, mut count) = (Version { major: 0, minor: 0 }, 0);
        // SAFETY: the functions exist, and the list has the length that NVRTC asked for.
        let describe = || unsafe {
            sys::nvrtcVersion(&mut version.major, &mut version.minor).result()?;
            sys::nvrtcGetNumSupportedArchs(&mut count).result()?;
            let mut capabilities = vec![0u32; count as usize];
            sys::nvrtcGetSupportedArchs(capabilities.as_mut_ptr().cast()).result().map(|()| capabilities)
        };
        let capabilities = { describe }().map_err(|_| Error::NoCompiler)?;
        Ok(Self { version, capabilities })
    }

    pub fn version(&self) -> Version {
        self.version
    }

    /// The PTX that a card of this compute capability would be given.
    pub fn ptx(&self, name: &str, source: &str, capability: u32) -> Result<String, Error> {
        let image = self.compile(name, source, Target::Ptx(capability))?;
        Ok(String::from_utf8_lossy(&image).trim_end_matches('\0').to_owned())
    }

    /// PTX where the driver can read it, since that also serves cards newer than the compiler. A driver
    /// refuses the PTX of a later NVRTC, but runs its machine code within one major release.
    pub(super) fn target(&self, capability: u32, driver: Version) -> Result<Target, Error> {
        let unsupported = Error::UnsupportedCard { compiler: self.version, capability };
        let nearest = self.capabilities.iter().copied().filter(|&known| known <= capability).max();
        match nearest {
            None => Err(unsupported),
            Some(nearest) if driver >= self.version => Ok(Target::Ptx(nearest)),
            Some(_) if driver.major < self.version.major => {
                Err(Error::OldDriver { found: driver, needed: Version { minor: 0, ..self.version } })
            }
            Some(nearest) if nearest / 10 == capability / 10 => Ok(Target::Cubin(nearest)),
            Some(_) => Err(unsupported),
        }
    }

    pub(super) fn compile(&self, name: &str, source: &str, target: Target) -> Result<Vec<u8>, Error> {
        let architecture = match target {
            Target::Ptx(capability) => format!("--gpu-architecture=compute_{capability}"),
            Target::Cubin(capability) => format!("--gpu-architecture=sm_{capability}"),
        };
        // Only what the formula fuses may be fused, or the bits would differ from the CPU's.
        let mut options = vec![architecture.as_str(), "--fmad=false", "--std=c++17"];
        if self.version >= HAS_MINIMAL {
            options.push("--minimal");
        }
        let refused = |log: String| Error::Compile { kernel: name.to_owned(), log };
        let text = CString::new(source).expect("generated source holds no zero byte");
        let program =
            Program(result::create_program(&text, None).map_err(|error| refused(error.to_string()))?);
        // SAFETY: the program is alive, and so is its text.
        unsafe { result::compile_program(program.0, &options) }
            .and_then(|()| program.image(target))
            .map_err(|error| refused(format!("{error}: {}", program.log())))
    }
}

struct Program(sys::nvrtcProgram);

impl Program {
    fn image(&self, target: Target) -> Result<Vec<u8>, NvrtcError> {
        // SAFETY: the program is compiled, and the buffer has the size that NVRTC asked for.
        unsafe {
            if let Target::Ptx(_) = target {
                return result::get_ptx(self.0).map(bytes);
            }
            let mut size = 0;
            sys::nvrtcGetCUBINSize(self.0, &mut size).result()?;
            let mut image = vec![0u8; size];
            sys::nvrtcGetCUBIN(self.0, image.as_mut_ptr().cast()).result().map(|()| image)
        }
    }

    fn log(&self) -> String {
        // SAFETY: the program is alive.
        let log = unsafe { result::get_program_log(self.0) }.map(bytes).unwrap_or_default();
        String::from_utf8_lossy(&log).trim_end_matches(['\0', '\n']).to_owned()
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: nothing uses the program after this.
        let _ = unsafe { result::destroy_program(self.0) };
    }
}

fn bytes(text: Vec<c_char>) -> Vec<u8> {
    text.into_iter().map(|character| character.to_ne_bytes()[0]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_target_suits_both_the_card_and_the_driver() {
        let version = |major, minor| Version { major, minor };
        let compiler = Compiler { version: version(12, 9), capabilities: vec![50, 80, 86, 90] };
        assert_eq!(compiler.target(86, version(12, 9)), Ok(Target::Ptx(86)));
        assert_eq!(compiler.target(130, version(13, 1)), Ok(Target::Ptx(90)));
        assert_eq!(compiler.target(87, version(12, 2)), Ok(Target::Cubin(86)));
        assert!(matches!(compiler.target(37, version(12, 9)), Err(Error::UnsupportedCard { .. })));
        assert!(matches!(compiler.target(100, version(12, 8)), Err(Error::UnsupportedCard { .. })));
        assert!(matches!(compiler.target(80, version(11, 8)), Err(Error::OldDriver { .. })));
    }
}
