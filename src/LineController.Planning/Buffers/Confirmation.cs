using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// What an allocation makes in the long run: on seeds that the search never saw, or by its exact chain.
/// </summary>
/// <param name="AssuredThroughput">The throughput is above this, at that confidence.</param>
internal sealed record Confirmation(int[] Places, Estimate Throughput, double Confidence, double AssuredThroughput)
{
    public bool IsExact { get; private init; }

    public static Confirmation Exact(int[] places, double throughput, double confidence) =>
        new(places, new Estimate(throughput, HalfWidth: 0), confidence, throughput) { IsExact = true };
}

/// <summary>How often one run of a given length makes the target.</summary>
internal sealed record PathChance(Chance Chance, int Parts, int Paths);
