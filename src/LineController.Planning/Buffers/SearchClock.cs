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

    // Each further buffer makes a proof at least this many times as long. Four or five is usual.
    private const double LeastGrowthPerBuffer = 2.5;

    private readonly Stopwatch stopwatch = Stopwatch.StartNew();

    private TimeSpan limit = search.TimeLimit;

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
        var foreseen = ofShorterLine.TotalSeconds * Math.Pow(LeastGrowthPerBuffer, buffersMore);
        if (foreseen <= search.TimeLimit.TotalSeconds)
            limit = search.TimeLimit;
        else if (limit == search.TimeLimit)
            limit = TimeSpan.FromTicks(Math.Min((Elapsed + ShareForBoundAlone * limit).Ticks, limit.Ticks));
    }
}
