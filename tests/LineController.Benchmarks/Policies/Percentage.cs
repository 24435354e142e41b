using LineController.Twin.Statistics;

namespace LineController.Benchmarks.Policies;

/// <summary>One mean as a percentage of another, where both come from the same runs.</summary>
internal static class Percentage
{
    /// <summary>The interval allows for the noise in both, by the delta method.</summary>
    public static Estimate Of(IReadOnlyList<double> parts, IReadOnlyList<double> wholes)
    {
        var meanWhole = wholes.Average();
        var ratio = parts.Average() / meanWhole;
        var residual = Estimate.Of(parts.Zip(wholes, (part, whole) => part - ratio * whole));
        return new Estimate(100 * ratio, 100 * residual.HalfWidth / Math.Abs(meanWhole));
    }
}
