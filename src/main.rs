fn main() -> std::process::ExitCode {
    stochart::main()
}
