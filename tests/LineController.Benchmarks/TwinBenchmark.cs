using System.Diagnostics;
using System.Text.Json.Nodes;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks;

/// <summary>
/// Measures part-operations per CPU second on one thread. The cases take turns, so that a busy moment hits all alike.
/// </summary>
internal static class TwinBenchmark
{
    private const int Rounds = 7;
    private const int StagesPerRun = 100;
    private const int MinutesPerWeek = 7 * 24 * 60;

    private static readonly SpeedTarget[] Targets =
    [
        new("push", Machines: 5, OverSimPy: 400, OverTextbook: 7, OverLimit: 1),
        new("push", Machines: 50, OverSimPy: 400, OverTextbook: 10, OverLimit: 1),
        new("hedging", Machines: 5, OverSimPy: 400, OverTextbook: 7, OverLimit: 1),
        new("hedging", Machines: 50, OverSimPy: 400, OverTextbook: 10, OverLimit: 1),
        new("push by events", Machines: 5, OverSimPy: 150, OverTextbook: 1.8),
        new("push by events", Machines: 50, OverSimPy: 100, OverTextbook: 1.8),
        new("hedging by events", Machines: 5, OverSimPy: 40, OverTextbook: 0.5),
        new("hedging by events", Machines: 50, OverSimPy: 25, OverTextbook: 0.5),
    ];

    /// <summary>Runs one case with this seed, and gives its part-operations per CPU second.</summary>
    private delegate double SpeedCase(int seed);

    private static TimeSpan CpuTime => Environment.CpuUsage.TotalTime;

    /// <param name="simpy">The command that runs the same line in SimPy, or null to leave that out.</param>
    /// <param name="limit">The program that runs the same line in C, or null to leave that out.</param>
    public static int Run(string[]? simpy, string? limit)
    {
        var speeds = MeasureInTurns(CreateCases(simpy, limit));
        PrintSpeeds(speeds);

        var card = new Scorecard();
        foreach (var target in Targets)
        {
            var name = $"{target.Policy}, {target.Machines}";
            ScoreRatio(card, speeds, name, $"textbook, {target.Machines}", target.OverTextbook);
            if (simpy is not null)
                ScoreRatio(card, speeds, name, $"SimPy, {target.Machines}", target.OverSimPy);
            if (limit is not null && target.OverLimit is { } overLimit)
                ScoreRatio(card, speeds, name, $"C, {target.Machines}", overLimit);
        }
        ScoreRatio(card, speeds, "fab", "push by events, 5", 1 / 3.0);
        ScoreAllocation(card, PushedLine(50));
        ScoreAllocation(card, HedgedLine(50));
        card.AtMost("Throughput against the textbook line, difference in %", ThroughputGapPercent(), 0.3);
        return card.ExitCode;
    }

    private static Dictionary<string, SpeedCase> CreateCases(string[]? simpy, string? limit)
    {
        var cases = new Dictionary<string, SpeedCase>
        {
            ["push, 5"] = SimulateCase(PushedLine(5), horizon: 1.5e6),
            ["push, 50"] = SimulateCase(PushedLine(50), horizon: 1.5e5),
            ["hedging, 5"] = SimulateCase(HedgedLine(5), horizon: 1.5e6),
            ["hedging, 50"] = SimulateCase(HedgedLine(50), horizon: 1.5e5),
            ["push by events, 5"] = TwinCase(PushedLine(5), horizon: 1.5e6),
            ["push by events, 50"] = TwinCase(PushedLine(50), horizon: 1.5e5),
            ["hedging by events, 5"] = TwinCase(HedgedLine(5), horizon: 6e5),
            ["hedging by events, 50"] = TwinCase(HedgedLine(50), horizon: 6e4),
            ["fab"] = TwinCase(Example("fab.yaml", weeks: 520), horizon: 520 * MinutesPerWeek, runs: 5),
            ["hedging, re-entrant"] = TwinCase(Tuned(Example("reentrant.yaml")), horizon: 2e5),
            ["textbook, 5"] = seed => TextbookSpeed(5, horizon: 5e5, seed),
            ["textbook, 50"] = seed => TextbookSpeed(50, horizon: 5e4, seed),
        };
        int[] lengths = [5, 50];
        foreach (var machines in lengths)
        {
            if (simpy is not null)
                cases[$"SimPy, {machines}"] = seed => ExternalSpeed(simpy, machines, 1.5e5 / machines, seed);
            if (limit is not null)
                cases[$"C, {machines}"] = seed => ExternalSpeed([limit], machines, 2.5e7 / machines, seed);
        }
        return cases;
    }

    /// <summary>The speeds by case, and then by round.</summary>
    private static Dictionary<string, List<double>> MeasureInTurns(Dictionary<string, SpeedCase> cases)
    {
        // A round that is not counted lets the JIT finish.
        foreach (var measure in cases.Values)
            measure(seed: 0);

        var speeds = cases.Keys.ToDictionary(name => name, _ => new List<double>());
        for (var round = 1; round <= Rounds; round++)
        {
            foreach (var (name, measure) in cases)
                speeds[name].Add(measure(seed: round));
        }
        return speeds;
    }

    private static void PrintSpeeds(Dictionary<string, List<double>> speeds)
    {
        Console.WriteLine($"Million part-operations per CPU second, mean ± 95% over {Rounds} rounds");
        foreach (var (name, byRound) in speeds)
        {
            var millions = Estimate.Of(byRound.Select(speed => speed / 1e6));
            Console.WriteLine($"  {name, -22} {millions.Mean, 8:0.000} ± {millions.HalfWidth:0.000}");
        }
        Console.WriteLine();
    }

    private static void ScoreRatio(
        Scorecard card,
        Dictionary<string, List<double>> speeds,
        string name,
        string baseline,
        double target
    )
    {
        var ratios = speeds[name].Zip(speeds[baseline], (speed, baselineSpeed) => speed / baselineSpeed);
        var ratio = Estimate.Of(ratios);
        card.AtLeast($"{name} over {baseline} (± {ratio.HalfWidth:0.##})", ratio.Mean, target);
    }

    private static void ScoreAllocation(Scorecard card, Plant plant)
    {
        var run = new Replication(new Layout(plant), plant.Control, seed: 1, number: 0);
        run.RunUntil(1_000);
        var before = GC.GetAllocatedBytesForCurrentThread();
        run.RunUntil(100_000);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        card.AtMost($"Bytes allocated in 5 million operations, {plant.Control.Policy.Word()}", allocated, 0);
    }

    private static double ThroughputGapPercent()
    {
        const double Horizon = 4e6;
        var plant = PushedLine(5);
        var twin = new Replication(new Layout(plant), plant.Control, seed: 1, number: 0);
        var textbook = new TextbookLine(5, seed: 1);
        twin.RunUntil(Horizon);
        textbook.RunUntil(Horizon);
        return 100 * Math.Abs((double)twin.Delivered(0) / textbook.Delivered - 1);
    }

    private static Plant PushedLine(int machines) => Line(machines, buffer: 6, demand: 0, Policy.Push);

    private static Plant HedgedLine(int machines) => Tuned(Line(machines, buffer: 23, demand: 1.4, Policy.Hedging));

    private static Plant Line(int machines, int buffer, double demand, Policy policy)
    {
        var machine = new Machine
        {
            Id = "M",
            CycleTime = new Distribution.Constant(0.5),
            Failures = new Failures(new Distribution.Exponential(10), new Distribution.Exponential(2)),
        };
        var stations = Enumerable.Range(1, machines).Select(i => Station.Of(machine with { Id = $"M{i}" }, buffer));
        return Plant.Serial("benchmark", demand, [.. stations]) with
        {
            FailureClock = FailureClock.Calendar,
            Control = new ControlSettings { Policy = policy },
        };
    }

    /// <summary>An example line file. If it runs for 26 weeks, it is stretched to this many.</summary>
    private static Plant Example(string name, int weeks = 26)
    {
        var text = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, name));
        return LineFile.Parse(text.Replace("26w", $"{weeks}w")).Plant;
    }

    // Tuned settings are the hard case. They keep buffers near empty, which is when a change of rate travels furthest.
    private static Plant Tuned(Plant plant)
    {
        var options = new TuneOptions { Budget = TimeSpan.FromSeconds(2) };
        return plant with { Control = Tuner.Settings(plant, options) };
    }

    private static SpeedCase SimulateCase(Plant plant, double horizon) => seed => SimulateSpeed(plant, horizon, seed);

    // This is all that "linectl simulate --threads 1 --replications 8 --warmup 0" does once it has read its file. Only
    // the operations of the parts that were delivered are counted.
    private static double SimulateSpeed(Plant plant, double horizon, int seed)
    {
        var options = new SimulationOptions
        {
            Horizon = horizon,
            Warmup = 0,
            Replications = 8,
            Threads = 1,
            Seed = seed,
        };
        var began = CpuTime;
        var result = Simulator.Simulate(plant, options);
        var seconds = (CpuTime - began).TotalSeconds;
        var parts = result.Throughput.Mean * horizon * result.Replications;
        return parts * plant.Stations.Count / seconds;
    }

    private static SpeedCase TwinCase(Plant plant, double horizon, int runs = 1)
    {
        var layout = new Layout(plant);
        return seed => TwinSpeed(layout, horizon, runs, seed);
    }

    private static double TwinSpeed(Layout layout, double horizon, int runs, int seed)
    {
        var began = CpuTime;
        var operations = 0L;
        for (var number = 0; number < runs; number++)
        {
            // It is run in stages, as the simulator runs it.
            var run = new Replication(layout, layout.Plant.Control, seed, number);
            for (var stage = 1; stage <= StagesPerRun; stage++)
                run.RunUntil(horizon * stage / StagesPerRun);
            operations += run.Operations;
        }
        return operations / (CpuTime - began).TotalSeconds;
    }

    private static double TextbookSpeed(int machines, double horizon, int seed)
    {
        var began = CpuTime;
        var line = new TextbookLine(machines, seed);
        line.RunUntil(horizon);
        return line.Operations / (CpuTime - began).TotalSeconds;
    }

    private static double ExternalSpeed(string[] command, int machines, double horizon, int seed)
    {
        string[] arguments = [.. command[1..], $"{machines}", $"{horizon}", $"{seed}"];
        var startInfo = new ProcessStartInfo(command[0], arguments) { RedirectStandardOutput = true };
        using var process = Process.Start(startInfo)!;
        var result = JsonNode.Parse(process.StandardOutput.ReadToEnd())!;
        return (double)result["operations"]! / (double)result["cpu_seconds"]!;
    }

    /// <summary>How many times as fast as each baseline the twin is to be on one line.</summary>
    private sealed record SpeedTarget(
        string Policy,
        int Machines,
        double OverSimPy,
        double OverTextbook,
        double? OverLimit = null
    );
}
