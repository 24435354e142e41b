using LineController.Twin.Sampling;
using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// Makes new paths out of a measured one, by a block bootstrap. Runs of whole rows are drawn, so that what ties one
/// part's times together, or those of neighbouring parts, is kept.
/// </summary>
internal static class PathResampler
{
    private const int FewestPaths = 30;
    private const int MostPaths = 1_000;
    private const double CellsOfAllPaths = 1e8;

    /// <summary>How often a new path of the same length and arrivals meets the target with these places.</summary>
    public static PathChance ChanceOfMeeting(SamplePath path, int[] places, double target, long seed, int threads)
    {
        var count = (int)Math.Clamp(CellsOfAllPaths / path.Times.Length, FewestPaths, MostPaths);
        var throughputs = ParallelRuns.Times(count, threads, number => Resample(path, seed, number).Throughput(places));
        return new PathChance(Chance.Of(throughputs.Count(made => made >= target), count), path.PartCount, count);
    }

    private static SamplePath Resample(SamplePath path, long seed, int number)
    {
        var stream = RandomStream.For(seed, number, "rows", server: 0, StreamPurpose.Cycle);
        var rowsInBlock = (int)Math.Ceiling(Math.Cbrt(path.PartCount));
        var times = new double[path.Times.Length];
        var sourceRow = 0;
        for (var row = 0; row < path.PartCount; row++)
        {
            // A block goes round from the last row to the first, so that every row is as likely as any other.
            sourceRow = row % rowsInBlock == 0 ? (int)(stream.Uniform() * path.PartCount) : sourceRow + 1;
            sourceRow %= path.PartCount;
            Array.Copy(path.Times, sourceRow * path.MachineCount, times, row * path.MachineCount, path.MachineCount);
        }
        return path with { Times = times };
    }
}
