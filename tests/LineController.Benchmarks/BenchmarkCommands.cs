using System.CommandLine;
using LineController.Benchmarks.Policies;

namespace LineController.Benchmarks;

/// <summary>The command line of the benchmarks: a command for each.</summary>
internal static class BenchmarkCommands
{
    public static RootCommand CreateRoot() =>
        new("Measures LineController against baselines that run beside it. Exits with 1 if a target is missed.")
        {
            TwinCommand(),
            NetworkCommand(),
            LatencyCommand(),
            OrdersCommand(),
            LoadCommand(),
            StartCommand(),
            ReportCommand(),
            ImportCommand(),
            BuffersCommand(),
            ReleasesCommand(),
            ReleaseQualityBenchmark.CreateCommand(),
            EstimateBenchmark.CreateCommand(),
            LaunchBenchmark.CreateCommand(),
            PollingBenchmark.CreateCommand(),
            PolicyBenchmark.CreateCommand(),
        };

    private static Command TwinCommand()
    {
        var simpy = new Option<string>("--simpy")
        {
            HelpName = "FILE.py",
            Description = "A SimPy model of the same line, to be run as: python3 FILE N HORIZON SEED",
        };
        var python = new Option<string>("--python")
        {
            Description = "The Python that has SimPy.",
            DefaultValueFactory = _ => "/usr/bin/python3",
        };
        var limit = new Option<string>("--limit")
        {
            HelpName = "PROGRAM",
            Description = "A hand-tuned program for the same line, to be run as: PROGRAM N HORIZON SEED",
        };
        var command = new Command("twin", "How fast the twin is, and what it allocates.") { simpy, python, limit };
        command.SetAction(parsed =>
        {
            var model = parsed.GetValue(simpy);
            string[]? simpyCommand = model is null ? null : [parsed.GetRequiredValue(python), model];
            return TwinBenchmark.Run(simpyCommand, parsed.GetValue(limit));
        });
        return command;
    }

    private static Command NetworkCommand()
    {
        var tune = new Option<bool>("--tune") { Description = "Tune the large plant too, at the default budget." };
        var write = new Option<string>("--write")
        {
            HelpName = "FILE",
            Description = "Only write the large plant's line file.",
        };
        const string description = "Hedging against push on the fab, and on a plant of 100 stations and 500 steps.";
        var command = new Command("network", description) { tune, write };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(write) is not { } path)
                return NetworkBenchmark.Run(parsed.GetValue(tune));

            File.WriteAllText(path, new GeneratedPlant().ToYaml());
            return 0;
        });
        return command;
    }

    private static Command OrdersCommand()
    {
        var command = new Command("orders", "The time to a permit with 10,000 open orders, against that with 10.");
        command.SetAction((_, _) => OrdersBenchmark.RunAsync());
        return command;
    }

    private static Command LatencyCommand()
    {
        const string description = "From a PLC's event to its permit over mosquitto, journal on, against a bare echo.";
        var command = new Command("latency", description);
        command.SetAction((_, _) => LatencyBenchmark.RunAsync());
        return command;
    }

    private static Command LoadCommand()
    {
        var lines = new Option<int>("--lines")
        {
            Description = "Of ten machines and 50 events a second each.",
            DefaultValueFactory = _ => 100,
        };
        var minutes = new Option<double>("--minutes")
        {
            Description = "For all of them. The smaller runs take a tenth of it each.",
            DefaultValueFactory = _ => 10,
        };
        const string description = "Latency, CPU and memory of one service with many lines, and beside a flood.";
        var command = new Command("load", description) { lines, minutes };
        command.SetAction(
            (parsed, _) =>
            {
                // One of the runs has a tenth of the lines.
                var count = Math.Max(parsed.GetValue(lines), 10);
                return LoadBenchmark.RunAsync(count, TimeSpan.FromMinutes(parsed.GetValue(minutes)));
            }
        );
        return command;
    }

    private static Command StartCommand()
    {
        var command = new Command("start", "Resuming from an old journal against a young one.");
        command.SetAction(_ => StartBenchmark.Run());
        return command;
    }

    private static Command ReportCommand()
    {
        var days = new Argument<int>("DAYS") { DefaultValueFactory = _ => 90 };
        var command = new Command("report", "A shift's report from a journal of many days, against one.") { days };
        command.SetAction(parsed => ReportBenchmark.Run(Math.Max(parsed.GetValue(days), 2)));
        return command;
    }

    private static Command ImportCommand()
    {
        // The benchmark starts this program again with this option, once for each log.
        var oneLog = new Option<string>("--one") { Hidden = true };
        var command = new Command("import", "Time and memory for logs of up to ten million rows.") { oneLog };
        command.SetAction(parsed =>
            parsed.GetValue(oneLog) is { } path ? ImportBenchmark.ImportOne(path) : ImportBenchmark.Run()
        );
        return command;
    }

    private static Command BuffersCommand()
    {
        var lengths = new Argument<int[]>("MACHINES") { DefaultValueFactory = _ => [8, 10, 11, 12, 13, 30] };
        const string description = "The buffer search against the MILP, and how long a line it proves optimal.";
        var command = new Command("buffers", description) { lengths };
        command.SetAction(parsed => BufferBenchmark.Run(parsed.GetRequiredValue(lengths)));
        return command;
    }

    private static Command ReleasesCommand()
    {
        const string defaultStudy = "config/studies/fab-S-90-highCV.yaml";
        var study = new Argument<string>("STUDY") { DefaultValueFactory = _ => defaultStudy };
        const string description =
            "100 iterations of SPSA All, split between the LP and the twin; and warm solves against cold.";
        var command = new Command("releases", description) { study };
        command.SetAction(parsed => ReleaseBenchmark.Run(parsed.GetRequiredValue(study)));
        return command;
    }
}
