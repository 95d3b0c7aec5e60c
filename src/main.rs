fn main() -> std::process::ExitCode {
    bfc::command_line()
}
