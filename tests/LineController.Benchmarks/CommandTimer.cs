using System.Diagnostics;
using System.Globalization;

namespace LineController.Benchmarks;

/// <summary>What one run of a program printed, and the CPU time of all its threads.</summary>
internal sealed record TimedCommand(string Output, double CpuSeconds);

/// <summary>Runs a whole command and measures its CPU time, which other work on the computer disturbs least.</summary>
internal static class CommandTimer
{
    // A process that has ended cannot be asked for its time, so the shell that waits for it is.
    private const string Script = """TIMEFORMAT='%3U %3S'; time "$@" 2>/dev/null""";

    /// <exception cref="InvalidOperationException">The program failed.</exception>
    public static TimedCommand Run(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo("bash", ["-c", Script, "bash", program, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["LC_ALL"] = "C";
        using var shell = Process.Start(start)!;
        var output = shell.StandardOutput.ReadToEnd();
        var times = shell.StandardError.ReadToEnd().Split(' ');
        shell.WaitForExit();
        if (shell.ExitCode != 0)
            throw new InvalidOperationException(
                $"{program} {string.Join(' ', arguments)} ended with {shell.ExitCode}."
            );

        return new TimedCommand(output, times.Sum(seconds => double.Parse(seconds, CultureInfo.InvariantCulture)));
    }
}
