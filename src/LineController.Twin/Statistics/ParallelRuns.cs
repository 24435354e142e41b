using System.Runtime.ExceptionServices;

namespace LineController.Twin.Statistics;

/// <summary>Runs numbered replications on several threads, with results that do not depend on how many.</summary>
internal static class ParallelRuns
{
    /// <summary>The fewest replications to judge precision by. Fewer give too poor a variance to stop on.</summary>
    public const int LeastForStopping = 10;

    /// <summary>
    /// Runs the numbers from 0 to count − 1, and gives their results in that order. If any fail, the failure with the
    /// lowest number is thrown.
    /// </summary>
    public static T[] Times<T>(int count, int threads, Func<int, T> run, CancellationToken cancellation = default)
    {
        var queue = new RunQueue<T>(count, run, cancellation);
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads };
        Parallel.For(0, Math.Min(threads, count), options, _ => queue.RunRemaining());
        return queue.GetResults();
    }

    /// <summary>
    /// Replicates until a figure reaches a relative half-width, at least <paramref name="least"/> times and at most
    /// <paramref name="most"/>. Replications that other threads ran beyond that point are thrown away.
    /// </summary>
    public static T[] UntilPrecise<T>(
        double relativeHalfWidth,
        int least,
        int most,
        int threads,
        Func<int, T> run,
        Func<T, double> figure,
        CancellationToken cancellation = default
    )
    {
        return UntilPreciseInRounds(relativeHalfWidth, least, most, threads, RunRound, figure);

        T[] RunRound(int first, int count) => Times(count, threads, offset => run(first + offset), cancellation);
    }

    /// <summary>The same for a caller that runs a round of replications in its own way.</summary>
    /// <param name="atOnce">How many replications take no longer than one.</param>
    /// <param name="runRound">It is given the first number and the count, and gives the results in order.</param>
    public static T[] UntilPreciseInRounds<T>(
        double relativeHalfWidth,
        int least,
        int most,
        int atOnce,
        Func<int, int, T[]> runRound,
        Func<T, double> figure
    )
    {
        var results = new List<T>();
        var sample = new SampleStatistics();
        while (true)
        {
            var done = results.Count;
            var wanted = Math.Max(least - done, atOnce);
            var roundSize = Math.Min(wanted, most - done);
            foreach (var result in runRound(done, roundSize))
            {
                results.Add(result);
                sample.Add(figure(result));
                var isPrecise = results.Count >= least && sample.Estimate().IsWithin(relativeHalfWidth);
                if (isPrecise || results.Count == most)
                    return [.. results];
            }
        }
    }

    /// <summary>Hands the numbers out in order to the threads that ask, and keeps what comes of each.</summary>
    private sealed class RunQueue<T>(int count, Func<int, T> run, CancellationToken cancellation)
    {
        private readonly T[] results = new T[count];
        private readonly ExceptionDispatchInfo?[] failures = new ExceptionDispatchInfo?[count];
        private int lastTaken = -1;
        private volatile bool hasFailed;

        public void RunRemaining()
        {
            while (!hasFailed)
            {
                var number = Interlocked.Increment(ref lastTaken);
                if (number >= count)
                    return;
                RunOne(number);
            }
        }

        public T[] GetResults()
        {
            var firstFailure = Array.Find(failures, failure => failure is not null);
            firstFailure?.Throw();
            return results;
        }

        private void RunOne(int number)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                results[number] = run(number);
            }
            catch (Exception failure)
            {
                failures[number] = ExceptionDispatchInfo.Capture(failure);
                hasFailed = true;
            }
        }
    }
}
