using LineController.Planning.Buffers;
using LineController.Twin.Statistics;

namespace LineController.Cli.Plans;

/// <summary>The most that a line makes with any buffers, and what holds it to that.</summary>
internal sealed record ThroughputLimit(double Throughput, string Bottleneck);

/// <summary>All that <c>linectl plan buffers</c> has found out about a line or a table.</summary>
/// <param name="OnSample">The allocation that the search found on its sample, or on the line's exact chain.</param>
internal sealed record BufferFindings(BufferProblem Problem, Allocation OnSample)
{
    /// <summary>The throughput to reach. Null if another question was asked.</summary>
    public double? Target { get; init; }

    /// <summary>What the sample was asked for in the target's place. Null unless it is that of a line file.</summary>
    public double? TargetOnSample { get; init; }

    /// <summary>What --space allows the sizes to cost. Null if another question was asked.</summary>
    public double? Budget { get; init; }

    /// <summary>What a part earns. Null if another question was asked.</summary>
    public double? Price { get; init; }

    /// <summary>How often a new path meets the target. Null if there is no target, or no answer.</summary>
    public PathChance? Chance { get; init; }

    public bool IsInterrupted { get; init; }

    /// <summary>Whether some buffers are known to reach the target, though the twin confirmed none.</summary>
    public bool IsKnownReachable { get; init; }

    /// <summary>Whether the allocation was given by the user, and nothing was searched.</summary>
    public bool IsSimulationOnly { get; init; }

    /// <summary>Null if nothing was searched.</summary>
    public ThroughputLimit? Limit { get; init; }

    /// <summary>Why a target is missed that the machines themselves could reach.</summary>
    public string? Obstacle { get; init; }

    /// <summary>The buffers of --keep, where they are the <see cref="Obstacle"/>.</summary>
    public string? KeptBuffers { get; init; }

    /// <summary>Null unless the method was the bounding procedure.</summary>
    public PlaceBounds? Bounds { get; init; }

    /// <summary>The twin's figures, for an allocation that may have more places. A table has no twin.</summary>
    public Confirmation? Confirmation { get; init; }

    /// <summary>Throughput against space. It is traced only when it is asked for.</summary>
    public IReadOnlyList<CurvePoint> Curve { get; init; } = [];

    /// <summary>The final answer, with any places that the twin needed more. Null if there is none.</summary>
    public int[]? Places => Confirmation?.Places ?? OnSample.Places;

    /// <summary>The final answer with its throughput. Null if there is none.</summary>
    public CurvePoint? Answer =>
        Places is null
            ? null
            : new CurvePoint(Places, Confirmation?.Throughput ?? new Estimate(OnSample.Throughput, HalfWidth: null));

    /// <summary>Whether the search ran on the line's own Markov chain, and not on a sample.</summary>
    public bool IsExact => Confirmation?.IsExact == true;

    /// <summary>
    /// A search by price is only as good as its curve, whatever it proves at the point that it chose.
    /// </summary>
    public bool IsProven => OnSample.IsProven && Price is null;

    /// <summary>Whether the twin was asked, and did not confirm the target.</summary>
    public bool IsUnconfirmed => Confirmation?.AssuredThroughput < Target;

    /// <summary>No sizes that cost less reach the target on the sample. Null if there is no target.</summary>
    public double? LowerBound => Target is null ? null : OnSample.LowerBound + Problem.FixedCost;

    /// <summary>The share of the cost on the sample that is not proved to be needed.</summary>
    public double? Gap
    {
        get
        {
            // This makes the gap of an allocation that costs nothing 0, and not 0 / 0.
            const double Tiny = 1e-12;
            if (LowerBound is not { } lowerBound || OnSample.Places is not { } places)
                return null;
            return 1 - (lowerBound + Tiny) / (Problem.CostOfSizes(places) + Tiny);
        }
    }

    /// <summary>Output at its price less the cost of the sizes, per time unit. Null if there is no price.</summary>
    public Estimate? ProfitAt(CurvePoint point) =>
        Price is { } price
            ? new Estimate(
                price * point.Throughput.Mean - Problem.CostOfSizes(point.Places),
                price * point.Throughput.HalfWidth
            )
            : null;
}
