using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Planning.Buffers;

namespace LineController.Cli.Plans;

/// <summary>What <c>linectl plan buffers --json</c> prints for a line or a table. Its keys are public.</summary>
internal static class BufferJson
{
    public static JsonObject OutOfReach(BufferFindings findings, ThroughputLimit limit) =>
        CommandOutput.ToJson(
            new
            {
                Reachable = false,
                findings.Target,
                Limit = limit.Throughput,
                limit.Bottleneck,
                Interrupted = findings.IsInterrupted,
                Curve = Curve(findings),
            }
        );

    /// <param name="places">The final answer.</param>
    public static JsonObject Answer(BufferFindings findings, int[] places)
    {
        var problem = findings.Problem;
        var sizes = problem.Sizes(places);
        var json = CommandOutput.ToJson(
            new
            {
                Reachable = !findings.IsUnconfirmed || findings.IsKnownReachable,
                findings.Target,
                Total = sizes.Sum(),
                Cost = problem.CostOfSizes(places),
                ProvenOptimal = findings.IsProven,
                ProvenFor = ProvenFor(findings),
                findings.LowerBound,
                findings.Gap,
                Bounding = findings.Bounds is { } bounds ? Bounding(problem, bounds) : null,
                Limit = findings.Limit?.Throughput,
                ChanceOfTarget = findings.Chance is { } chance ? ChanceOfTarget(chance) : null,
                Profit = findings.ProfitAt(findings.Answer!),
                Interrupted = findings.IsInterrupted,
                Curve = Curve(findings),
            }
        );

        if (findings.Confirmation is { } confirmation)
            return json.With(OfLine(findings, confirmation));
        return json.With(new { Capacities = sizes, findings.OnSample.Throughput });
    }

    private static string? ProvenFor(BufferFindings findings)
    {
        if (!findings.IsProven)
            return null;
        return findings.IsExact ? "line" : "sample";
    }

    private static object ChanceOfTarget(PathChance chance) =>
        new
        {
            Mean = chance.Chance.Share,
            chance.Chance.Low,
            chance.Chance.High,
            chance.Parts,
            chance.Paths,
        };

    private static IEnumerable<object>? Curve(BufferFindings findings)
    {
        if (findings.Curve.Count == 0)
            return null;

        return findings.Curve.Select(point => new
        {
            Total = findings.Problem.Sizes(point.Places).Sum(),
            Throughput = point.Throughput.Mean,
            point.Throughput.HalfWidth,
            Cost = findings.Problem.CostOfSizes(point.Places),
            Profit = findings.ProfitAt(point)?.Mean,
            Sizes = findings.Problem.Sizes(point.Places),
        });
    }

    private static object Bounding(BufferProblem problem, PlaceBounds bounds) =>
        new
        {
            TimeBuffers = bounds.TimeBuffers.Slack,
            bounds.Throughput,
            Lower = problem.Sizes(bounds.Lower),
            Upper = problem.Sizes(bounds.Upper),
        };

    private static object OfLine(BufferFindings findings, Confirmation confirmation)
    {
        var names = findings.Problem.BufferNames;
        var placesOnSample = findings.OnSample.Places!;
        return new
        {
            Buffers = names.Zip(confirmation.Places).ToDictionary(),
            confirmation.Throughput,
            Confirmed = !findings.IsUnconfirmed,
            confirmation.Confidence,
            Sample = new
            {
                Buffers = names.Zip(placesOnSample).ToDictionary(),
                Total = placesOnSample.Sum(),
                findings.OnSample.Throughput,
                Target = findings.TargetOnSample,
            },
        };
    }
}
