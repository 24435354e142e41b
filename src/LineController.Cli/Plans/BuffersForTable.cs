using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Buffers;

namespace LineController.Cli.Plans;

/// <summary>
/// <c>linectl plan buffers --times</c>, which plans on one measured sample path. Sizes are the paper's capacities: they
/// count the part on the next machine, and so are one more than the places.
/// </summary>
internal sealed class BuffersForTable(ParseResult parsed, AllocationSearch settings)
{
    // The target is lowered by this share, so that a throughput that is printed to its last digit can be asked for.
    private const double TargetTolerance = 1e-13;

    public ExitCode Run(string path, CommandOutput output)
    {
        BufferInputs.RefuseFor(
            parsed,
            "a table",
            BufferInputs.Keep,
            BufferInputs.Paths,
            BufferInputs.Parts,
            BufferInputs.Confidence,
            BufferInputs.Out
        );
        var writer = new ReportWriter(parsed, output, [path]);
        var table = ReadTable(path);
        var sample = table.Path;
        var problem = new BufferProblem
        {
            Subject = Path.GetFileName(path),
            BufferNames = [.. table.MachineNames.Skip(1)],
            Space = BufferInputs.ReadAllocationSpace(parsed, sample.BufferCount, sample.PartCount - 1),
            UsesCapacities = true,
            RateUnit = RateUnit.OfTable(table.UnitSeconds),
            SampleDescription =
                $"One path of {Formatting.Count(sample.PartCount, "part")}. "
                + "A capacity counts the part on the next machine, and blocking is before service.",
        };

        var givenPlaces = BufferInputs.ReadPerBuffer(parsed, BufferInputs.Capacities, sample.BufferCount, ReadPlaces);
        var findings = givenPlaces is null
            ? CommandOutput.WithProgress("Searching", bar =>
                Search(table, problem, writer, settings with { Progress = share => bar?.Report(share) })
            )
            : Simulate(sample, problem, givenPlaces);
        return new BufferReport(findings).Publish(writer);
    }

    private static int ReadPlaces(InputNode capacity) => capacity.Whole(1, int.MaxValue - 1) - 1;

    /// <summary>The machine with the most work, or the arrivals if they take longer than that.</summary>
    private static string FindBottleneck(TimesTable table)
    {
        var sample = table.Path;
        var busiest = Enumerable.Range(0, sample.MachineCount).MaxBy(sample.TotalTimeOn);
        var lastArrival = sample.ArrivalOf(sample.PartCount - 1);
        return lastArrival > sample.TotalTimeOn(busiest) ? "the arrivals" : table.MachineNames[busiest];
    }

    private TimesTable ReadTable(string path)
    {
        var warnings = new List<Problem>();
        var table = TimesTable.Read(path, parsed.GetValue(BufferInputs.Sheet), warnings);
        foreach (var warning in warnings)
            CommandOutput.Tell($"warning: {warning}");

        var warmupParts = parsed.Value(BufferInputs.Warmup)?.Whole(0, table.Path.PartCount - 1) ?? 0;
        return table with { Path = table.Path with { WarmupParts = warmupParts } };
    }

    /// <summary>In parts per unit of the table. A rate such as 30/h is converted, if the table has a unit.</summary>
    private double? ReadTarget(TimesTable table)
    {
        if (parsed.Value(BufferInputs.Throughput) is not { } node)
            return null;
        if (table.UnitSeconds is { } unitSeconds && node.Text.Contains('/'))
            return node.Rate(TimeUnit.Second).Rate * unitSeconds;
        return node.Positive();
    }

    private BufferFindings Simulate(SamplePath sample, BufferProblem problem, int[] places)
    {
        var throughput = settings.SimulatesByLp
            ? sample.ThroughputOfDepartures(SimulationLp.Departures(sample, places))
            : sample.Throughput(places);
        var allocation = new Allocation(places, throughput, IsProven: false, LowerBound: 0);
        return new BufferFindings(problem, allocation) { IsSimulationOnly = true };
    }

    private BufferFindings Search(TimesTable table, BufferProblem problem, ReportWriter writer, AllocationSearch search)
    {
        var line = new SampledLine([table.Path]);
        var wantsCurve = BufferInputs.WantsCurve(parsed, writer);
        var curve = wantsCurve ? SpaceCurve.OfTable(line, problem.Space, search.Within(0, 0.2)) : null;
        var findings = Answer(table, line, problem, curve, search);
        return findings with
        {
            Curve = curve?.Trace(problem.Space.CostOf(findings.Places ?? problem.Space.MinPlaces)) ?? [],
            Limit = new ThroughputLimit(table.Path.Throughput(problem.Space.MaxPlaces), FindBottleneck(table)),
            IsInterrupted = search.IsStopped,
        };
    }

    private BufferFindings Answer(
        TimesTable table,
        SampledLine line,
        BufferProblem problem,
        SpaceCurve? curve,
        AllocationSearch search
    )
    {
        if (ReadTarget(table) is { } target)
            return FindCheapest(line, problem, target, search);

        if (BufferInputs.ReadBudget(parsed, problem.Space, problem.FixedCost) is { } budget)
        {
            var fastest = search.CreateAllocator(line, problem.Space).FindFastest(budget);
            return new BufferFindings(problem, fastest) { Budget = budget + problem.FixedCost };
        }

        if (parsed.Value(BufferInputs.Price)?.Positive() is { } price)
        {
            var best = curve!.MostProfitable(price);
            var allocation = new Allocation(best.Places, best.Throughput.Mean, IsProven: false, LowerBound: 0);
            return new BufferFindings(problem, allocation) { Price = price };
        }

        throw new InputException(
            "linectl",
            null,
            "There is no question to answer.",
            "Add --throughput, --space, --price or --capacities."
        );
    }

    private BufferFindings FindCheapest(SampledLine line, BufferProblem problem, double target, AllocationSearch search)
    {
        var tolerantTarget = target * (1 - TargetTolerance);
        var result = search.FindCheapest(line, problem.Space, tolerantTarget);
        var findings = new BufferFindings(problem, result.Allocation) { Target = target, Bounds = result.Bounds };
        if (result.Allocation.Places is not { } places)
            return findings;

        var seed = parsed.GetValue(CommonInputs.Seed);
        return findings with
        {
            Chance = PathResampler.ChanceOfMeeting(line.Paths[0], places, tolerantTarget, seed, search.Threads),
        };
    }
}
