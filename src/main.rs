fn main() -> std::process::ExitCode {
    mezo::main()
}
