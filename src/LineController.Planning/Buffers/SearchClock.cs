using System.Diagnostics;

namespace LineController.Planning.Buffers;

/// <summary>
/// Tells a search when to give its best answer so far: at the time limit, when the user stops it, or once it is clear
/// that the time limit would not be enough for a proof. It also reports progress.
/// </summary>
internal sealed class SearchClock(AllocationSearch search)
{
    // A proof that is out of reach still gets this share of the time limit, in which its lower bound rises.
    private const double ShareForBoundAlone = 1 / 60.0;

    // Each further buffer is taken to lengthen a proof by as much as the last one did, within these factors.
    private const double LeastGrowthPerBuffer = 2.5;
    private const double MostGrowthPerBuffer = 6;

    private readonly Stopwatch stopwatch = Stopwatch.StartNew();

    private TimeSpan limit = search.TimeLimit;
    private TimeSpan? lastProof;

    public TimeSpan Elapsed => stopwatch.Elapsed;

    public bool IsTimeUp()
    {
        var elapsed = stopwatch.Elapsed;
        search.Progress?.Invoke(Math.Min(elapsed / limit, 1));
        return search.IsStopped || elapsed > limit;
    }

    /// <summary>Takes note of how long the proof for a shorter line took.</summary>
    public void Foresee(TimeSpan ofShorterLine, int buffersMore)
    {
        var lastGrowth = lastProof > TimeSpan.Zero ? ofShorterLine / lastProof.Value : 0;
        var growth = Math.Clamp(lastGrowth, LeastGrowthPerBuffer, MostGrowthPerBuffer);
        lastProof = ofShorterLine;

        var foreseen = ofShorterLine.TotalSeconds * Math.Pow(growth, buffersMore);
        if (foreseen <= search.TimeLimit.TotalSeconds)
            limit = search.TimeLimit;
        else if (limit == search.TimeLimit)
            limit = TimeSpan.FromTicks(Math.Min((Elapsed + ShareForBoundAlone * limit).Ticks, limit.Ticks));
    }
}
