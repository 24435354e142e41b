using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;

namespace LineController.Benchmarks;

/// <summary>How 'linectl estimate' grows with the plant, and how it compares with another build.</summary>
internal static class EstimateBenchmark
{
    private const int Stations = 100;
    private const int StepsPerRoute = 250;

    public static Command CreateCommand()
    {
        var program = new Argument<string>("LINECTL") { Description = "A published linectl." };
        var baseline = new Option<string>("--baseline")
        {
            HelpName = "LINECTL",
            Description = "A build whose estimator solves a sequence of LPs. It takes several minutes.",
        };
        var command = new Command("estimate", "The estimator on long lines and long routes.") { program, baseline };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(program), parsed.GetValue(baseline)));
        return command;
    }

    private static int Run(string program, string? baseline)
    {
        var scorecard = new Scorecard();
        foreach (var areAlike in new[] { true, false })
        {
            foreach (var load in new[] { 0.6, 0.84, 0.96 })
            {
                var line = SerialLine(500, areAlike, load);
                var ours = Estimate(program, line);
                var longest = Estimate(program, SerialLine(2_000, areAlike, load));
                var kind = areAlike ? "Like" : "Unlike";
                Console.WriteLine(
                    $"{kind} machines at {load:P0}: 500 in {ours.Seconds:0.00} s, 2,000 in {longest.Seconds:0.00} s"
                );
                scorecard.AtMost("  time per machine, 2,000 against 500", longest.Seconds / ours.Seconds / 4, 1.5);
                if (baseline is null)
                    continue;

                var theirs = Estimate(baseline, line);
                scorecard.AtLeast("  times as fast as the baseline", theirs.Seconds / ours.Seconds, 10);

                // At a low load, both may need no space at all.
                var excess = (ours.Space - theirs.Space) / Math.Max(theirs.Space, 1);
                scorecard.AtMost("  buffer space over the baseline's, %", 100 * excess, 0.5);
            }
        }

        var small = Estimate(program, PlantWithRoutes(steps: 500));
        var large = Estimate(program, PlantWithRoutes(steps: 5_000));
        Console.WriteLine($"{Stations} stations: 500 steps in {small.Seconds:0.00} s, 5,000 in {large.Seconds:0.00} s");
        scorecard.AtMost("  time per step, 5,000 against 500", large.Seconds / small.Seconds / 10, 1.5);
        return scorecard.ExitCode;
    }

    private static Outcome Estimate(string program, string lineFile)
    {
        var path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, lineFile);
            var run = CommandTimer.Run(program, "estimate", path, "--json");
            var sizes = JsonNode.Parse(run.Output)!["bufferSize"]!.AsObject();
            return new Outcome(run.CpuSeconds, sizes.Sum(size => (double)size.Value!));
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <param name="load">Of the slowest machine.</param>
    private static string SerialLine(int count, bool areAlike, double load)
    {
        var machines = Machines(count, areAlike);
        return $"line: bench\ndemand: {load * machines.Min(machine => machine.Capacity)}\n{List(machines)}";
    }

    // Every route goes round all stations several times, each with a stride of its own.
    private static string PlantWithRoutes(int steps)
    {
        int[] strides = [1, 3, 7, 9, 11, 13, 17, 19, 21, 23];
        var machines = Machines(Stations, areAlike: false);
        var products = steps / StepsPerRoute;
        var mostVisits = Math.Ceiling((double)StepsPerRoute / Stations);
        var demand = 0.95 * machines.Min(machine => machine.Capacity) / (products * mostVisits);

        var text = new StringBuilder($"line: bench\n{List(machines)}products:\n");
        for (var product = 0; product < products; product++)
        {
            var stride = strides[product % strides.Length];
            var route = Enumerable.Range(0, StepsPerRoute).Select(step => $"M{(product + step * stride) % Stations}");
            text.Append(null, $"  - {{id: P{product}, demand: {demand}, route: [{string.Join(", ", route)}]}}\n");
        }
        return text.ToString();
    }

    private static List<MachineFigures> Machines(int count, bool areAlike)
    {
        var random = new Random(1);
        double Between(double low, double high) => low + (high - low) * random.NextDouble();
        MachineFigures Next() => areAlike ? new(0.5, 10, 2) : new(Between(0.4, 0.55), Between(10, 60), Between(0.5, 4));
        return [.. Enumerable.Range(0, count).Select(_ => Next())];
    }

    private static string List(List<MachineFigures> machines)
    {
        var rows = machines.Select(
            (m, i) => $"  - {{id: M{i}, cycleTime: {m.Cycle}, mttf: {m.Mttf}, mttr: {m.Mttr}}}\n"
        );
        return $"machines:\n{string.Concat(rows)}";
    }

    private sealed record MachineFigures(double Cycle, double Mttf, double Mttr)
    {
        public double Capacity => Mttf / (Mttf + Mttr) / Cycle;
    }

    /// <summary>The CPU time of one estimate, and the sum of its buffer sizes.</summary>
    private sealed record Outcome(double Seconds, double Space);
}
