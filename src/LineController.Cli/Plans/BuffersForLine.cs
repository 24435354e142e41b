using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Buffers;

namespace LineController.Cli.Plans;

/// <summary>
/// <c>linectl plan buffers LINE</c>, which plans on sample paths of a line file and has the twin confirm the answer.
/// </summary>
internal sealed class BuffersForLine(ParseResult parsed, AllocationSearch search)
{
    private const double DefaultConfidence = 0.95;
    private const int DefaultPathCount = 8;

    // The paper's models are of one path, which has to be short for them to be solved.
    private const int DefaultPartsForMilp = 200;
    private const int DefaultPartsForBounds = 10_000;

    // A target that is above the machines' limit by no more than this share may be the limit itself, rounded.
    private const double LimitTolerance = 1e-9;

    public ExitCode Run(LineFile file, CommandOutput output)
    {
        BufferInputs.RefuseFor(parsed, "a line file", BufferInputs.Capacities, BufferInputs.Warmup, BufferInputs.Sheet);
        var layout = new Layout(file.Plant);
        var writer = new ReportWriter(parsed, output, file.Paths());
        var destination = parsed.Destination(BufferInputs.Out);
        CheckSupported(layout, file.Source.Path);
        var target = ReadTarget(layout);
        var confidence = parsed.Value(BufferInputs.Confidence)?.Confidence() ?? DefaultConfidence;

        var planner = CreatePlanner(layout);
        var problem = ReadProblem(file.Plant, planner);
        var findings = target is null
            ? FindFastest(planner, problem, confidence)
            : FindCheapest(planner, problem, target.Value, confidence);
        if (writer.WantsPage)
        {
            var curve = BufferCurve.Trace(search, planner.Line, problem.Space, findings.OnSample.Places);
            findings = findings with { Curve = curve };
        }

        var exitCode = new BufferReport(findings).Publish(writer);
        if (destination is not null && exitCode == ExitCode.Done)
            SaveLineFile(file, planner.PlacesByStation(findings.Confirmation!.Places), destination);
        return exitCode;
    }

    private static void CheckSupported(Layout layout, string path)
    {
        var unsupported = BufferPlanFeatures.Unsupported(layout);
        if (unsupported == PlantFeatures.None)
            return;
        var cause = layout.IsSerial
            ? $"Buffers cannot be planned for a line with {unsupported}."
            : "This is not a serial line of one product.";
        throw new InputException(path, null, cause, "'linectl tune' sizes the buffers of any plant.");
    }

    private static ThroughputLimit LimitOfMachines(LinePlanner planner) =>
        new(planner.Capacity.TopThroughput, planner.Capacity.BottleneckId);

    private static void SaveLineFile(LineFile file, Dictionary<string, int> placesByStation, string destination)
    {
        var sizedPlant = file.Plant.WithBuffers(placesByStation);
        var folder = Path.GetDirectoryName(Path.GetFullPath(destination))!;
        ReportWriter.Save(destination, LineFileEditor.Apply(file, sizedPlant, folder));
    }

    /// <summary>The throughput to reach. Null if the question is the converse one, of --space.</summary>
    private double? ReadTarget(Layout layout)
    {
        if (BufferInputs.IsGiven(parsed, BufferInputs.Space))
            return null;
        var target = parsed.Value(BufferInputs.Throughput)?.Rate(layout.Plant.TimeUnit).Rate ?? layout.DesignDemand(0);
        if (target != 0)
            return target;
        throw new InputException(
            BufferInputs.Throughput.Name,
            null,
            "There is no throughput to reach.",
            "Give one above 0, or a demand in the line file."
        );
    }

    private LinePlanner CreatePlanner(Layout layout)
    {
        var usesPapersModels = search.Method is AllocationMethod.Milp or AllocationMethod.Bounds;
        var pathCount = parsed.Value(BufferInputs.Paths)?.Whole(1, 100) ?? (usesPapersModels ? 1 : DefaultPathCount);

        int? defaultParts = search.Method switch
        {
            AllocationMethod.Milp => DefaultPartsForMilp,
            AllocationMethod.Bounds => DefaultPartsForBounds,
            _ => null,
        };
        var maxParts = TimesTable.MaxCells / pathCount / layout.Machines.Count;
        var partsPerPath = parsed.Value(BufferInputs.Parts)?.Whole(10, maxParts) ?? defaultParts;
        return new LinePlanner(layout.Plant, pathCount, partsPerPath, parsed.GetValue(CommonInputs.Seed), search);
    }

    private BufferProblem ReadProblem(Plant plant, LinePlanner planner)
    {
        var paths = Formatting.Count(planner.PathCount, "sample path");
        var parts = Formatting.Count(planner.PartsPerPath, "part");
        return new BufferProblem
        {
            Subject = plant.Id,
            BufferNames = [.. planner.Stations.Select(station => station.Id)],
            Space = ReadAllocationSpace(planner.Stations),
            UsesCapacities = false,
            RateUnit = RateUnit.Of(plant.TimeUnit),
            SampleDescription =
                $"{paths} of {parts}, with the line running flat out. Throughput is per {plant.TimeUnit.Word()}.",
        };
    }

    private AllocationSpace ReadAllocationSpace(IReadOnlyList<Station> stations)
    {
        var space = BufferInputs.ReadAllocationSpace(parsed, stations.Count, FlowLine.UnlimitedPlaces);
        var keptIds = ReadKeptIds(stations);
        foreach (var (buffer, station) in stations.Index())
        {
            if (keptIds.Contains(station.Id))
            {
                var places = PlacesToKeep(station);
                space.MinPlaces[buffer] = places;
                space.MaxPlaces[buffer] = places;
            }
            else if (station.Transport is not null)
            {
                // A part that is on its way holds a place in the buffer.
                space.MinPlaces[buffer] = 1;
            }
        }
        return space;
    }

    private List<string> ReadKeptIds(IReadOnlyList<Station> stations)
    {
        if (parsed.Value(BufferInputs.Keep) is not { } node)
            return [];
        var stationIds = stations.Select(station => station.Id).ToList();
        var names = node.Text.Split(',', StringSplitOptions.TrimEntries);
        return [.. names.Select(name => (node with { Scalar = name }).OneOf(stationIds, "buffer in front of"))];
    }

    private static int PlacesToKeep(Station station)
    {
        if (station.Buffer is { } places)
            return places;
        throw new InputException(
            BufferInputs.Keep.Name,
            null,
            $"The line file gives {station.Id} no buffer to keep.",
            "Add one."
        );
    }

    private BufferFindings FindFastest(LinePlanner planner, BufferProblem problem, double confidence)
    {
        var budget = BufferInputs.ReadBudget(parsed, problem.Space, problem.FixedCost)!.Value;
        var allocation = search.CreateAllocator(planner.Line, problem.Space).FindFastest(budget);
        return new BufferFindings(problem, allocation)
        {
            Limit = LimitOfMachines(planner),
            Confirmation = planner.Confirm(allocation.Places!, confidence),
        };
    }

    private BufferFindings FindCheapest(LinePlanner planner, BufferProblem problem, double target, double confidence)
    {
        var limit = LimitOfMachines(planner);
        if (target > limit.Throughput * (1 + LimitTolerance))
        {
            var outOfReach = Allocation.OutOfReach(isProven: true);
            return new BufferFindings(problem, outOfReach) { Target = target, Limit = limit };
        }

        var result = search.FindCheapest(planner.Line, problem.Space, planner.TargetOnSample(target));
        var findings = new BufferFindings(problem, result.Allocation)
        {
            Target = target,
            Limit = limit,
            Bounds = result.Bounds,
        };
        if (result.Allocation.Places is not { } places)
            return ExplainMiss(findings, planner.Line, limit);

        var confirmation = planner.GrowUntilConfirmed(places, problem.Space, target, confidence);
        findings = findings with { Confirmation = confirmation };
        return findings.IsUnconfirmed ? ExplainMiss(findings, planner.Line, limit) : findings;
    }

    /// <summary>Adds why a target was missed that the machines themselves could reach.</summary>
    private BufferFindings ExplainMiss(BufferFindings findings, FlowLine line, ThroughputLimit limit)
    {
        var limitOfSample = line.Throughput(findings.Problem.Space.MaxPlaces);
        var limits = $"the machines could make {limit.Throughput:G6}, and the sample makes at most {limitOfSample:G6}";
        if (parsed.GetValue(BufferInputs.Keep) is not { } kept)
        {
            return findings with
            {
                Obstacle = $"It is too near the limit for a sample of this length: {limits}. Try more --parts.",
            };
        }
        return findings with
        {
            Obstacle = $"With the buffer of {kept} kept, {limits}. Leave it out of --keep.",
            KeptBuffers = kept,
            Limit = limit with { Throughput = Math.Min(limitOfSample, limit.Throughput) },
        };
    }
}
