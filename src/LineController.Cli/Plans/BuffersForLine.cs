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

    public ExitCode Run(LineFile file, CommandOutput output)
    {
        BufferInputs.RefuseFor(parsed, "a line file", BufferInputs.Capacities, BufferInputs.Warmup, BufferInputs.Sheet);
        var layout = new Layout(file.Plant);
        var writer = new ReportWriter(parsed, output, file.Paths());
        var destination = parsed.Destination(BufferInputs.Out);
        CheckSupported(layout, file.Source.Path);
        var wantsCurve = BufferInputs.WantsCurve(parsed, writer);
        var findings = CommandOutput.WithProgress("Searching", bar => Search(layout, wantsCurve, bar));
        var exitCode = new BufferReport(findings).Publish(writer);
        if (destination is not null && exitCode == ExitCode.Done)
            SaveLineFile(file, findings.Problem.BufferNames.Zip(findings.Places!).ToDictionary(), destination);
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

    private static void SaveLineFile(LineFile file, Dictionary<string, int> placesByStation, string destination)
    {
        var sizedPlant = file.Plant.WithBuffers(placesByStation);
        var folder = Path.GetDirectoryName(Path.GetFullPath(destination))!;
        ReportWriter.Save(destination, LineFileEditor.Apply(file, sizedPlant, folder));
    }

    private BufferFindings Search(Layout layout, bool wantsCurve, IProgress<double>? bar)
    {
        var withProgress = search with { Progress = share => bar?.Report(share) };
        var planner = CreatePlanner(layout, wantsCurve ? withProgress.Within(0, 0.7) : withProgress);
        var problem = ReadProblem(layout.Plant, planner);
        var confidence = parsed.Value(BufferInputs.Confidence)?.Confidence() ?? DefaultConfidence;
        var questions = new LineQuestions(planner, problem, confidence, parsed.GetValue(BufferInputs.Keep));
        var curve = wantsCurve ? SpaceCurve.OfLine(planner, problem.Space, withProgress.Within(0.7, 1)) : null;

        BufferFindings findings;
        if (BufferInputs.ReadBudget(parsed, problem.Space, problem.FixedCost) is { } budget)
            findings = questions.Fastest(budget) with { Budget = budget };
        else if (parsed.Value(BufferInputs.Price)?.Positive() is { } price)
            findings = questions.MostProfitable(curve!, price);
        else
            findings = questions.Cheapest(ReadTarget(layout));

        return findings with
        {
            Curve = curve?.Trace(problem.Space.CostOf(findings.Places ?? problem.Space.MinPlaces)) ?? [],
            IsInterrupted = search.IsStopped,
        };
    }

    private double ReadTarget(Layout layout)
    {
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

    private LinePlanner CreatePlanner(Layout layout, AllocationSearch withProgress)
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
        return new LinePlanner(layout.Plant, pathCount, partsPerPath, parsed.GetValue(CommonInputs.Seed), withProgress);
    }

    private BufferProblem ReadProblem(Plant plant, LinePlanner planner)
    {
        var paths = Formatting.Count(planner.PathCount, "sample path");
        var parts = Formatting.Count(planner.PartsPerPath, "part");
        return new BufferProblem
        {
            Subject = plant.Id,
            BufferNames = [.. planner.Twin.Stations.Select(station => station.Id)],
            Space = ReadAllocationSpace(planner.Twin.Stations),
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
}
