fn main() -> std::process::ExitCode {
    shiftadd::main()
}
