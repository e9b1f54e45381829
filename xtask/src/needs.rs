//! What a built program asks of the system that it is to run on.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use object::Object;
use object::read::elf::ElfFile64;

/// Part of every Windows 10, as is all that begins with `api-ms-win-core-`.
const WINDOWS_LIBRARIES: [&str; 20] = [
    "advapi32",
    "bcrypt",
    "bcryptprimitives",
    "combase",
    "dwrite",
    "gdi32",
    "imm32",
    "kernel32",
    "msvcrt",
    "ntdll",
    "ole32",
    "oleaut32",
    "opengl32",
    "propsys",
    "rpcrt4",
    "shell32",
    "shlwapi",
    "user32",
    "userenv",
    "ws2_32",
];

/// Refuses a Windows program that imports a library which the user would have to install, such as a C runtime.
pub fn check_windows_libraries(program: &Path) -> Result<()> {
    let bytes = fs::read(program).with_context(|| format!("cannot read {program:?}"))?;
    for import in object::File::parse(&*bytes)?.imports()? {
        let name = String::from_utf8_lossy(import.library());
        ensure!(comes_with_windows(&name), "{program:?} needs {name}, which Windows may lack");
    }
    Ok(())
}

fn comes_with_windows(library: &str) -> bool {
    let name = library.to_lowercase();
    name.starts_with("api-ms-win-core-") || WINDOWS_LIBRARIES.contains(&name.trim_end_matches(".dll"))
}

/// The newest version of glibc that a Linux program names.
pub fn glibc(program: &Path) -> Result<Vec<u32>> {
    let bytes = fs::read(program).with_context(|| format!("cannot read {program:?}"))?;
    let file: ElfFile64 = ElfFile64::parse(&*bytes)?;
    let versions =
        file.elf_section_table().versions(file.endian(), &*bytes)?.context("the program names no versions")?;
    let number = |symbol: usize| {
        let name = versions.version(versions.version_index(file.endian(), object::SymbolIndex(symbol))).ok()??.name();
        str::from_utf8(name).ok()?.strip_prefix("GLIBC_")?.split('.').map(|part| part.parse().ok()).collect()
    };
    (0..file.elf_dynamic_symbol_table().len()).filter_map(number).max().context("the program does not use glibc")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_compilers_runtimes_do_not_come_with_windows() {
        assert!(["KERNEL32.dll", "api-ms-win-core-synch-l1-2-0.dll"].into_iter().all(comes_with_windows));
        assert!(!["VCRUNTIME140.dll", "libgcc_s_seh-1.dll", "libwinpthread-1.dll"].into_iter().any(comes_with_windows));
    }

    #[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
    #[test]
    fn this_program_needs_a_glibc_that_rust_supports() {
        assert!((vec![2, 17]..vec![3]).contains(&glibc(&std::env::current_exe().unwrap()).unwrap()));
    }
}
