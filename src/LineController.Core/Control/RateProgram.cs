using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using LineController.Core.Control.Rates;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>What the controllers of one plant share of its rate LP: the coefficients, and GLOP's answers.</summary>
/// <remarks>
/// The LP depends on nothing but sides, empty and full buffers, servers that are up, and demand rates. So controllers
/// of one plant can share this across threads, hedging points and buffer sizes.
/// </remarks>
internal sealed class RateProgram
{
    // Past this the whole cache is forgotten. Keeping track of the oldest answers would cost more than solving again.
    private const long MaxCacheBytes = 64_000_000;
    private const int BytesOfEntryOverhead = 192;

    private const int LongestKeyOnStack = 4_096;
    private const int CharsPerRate = sizeof(double) / sizeof(char);

    private readonly ConcurrentDictionary<string, Lazy<RateSolution>> cache = new(StringComparer.Ordinal);
    private readonly ConcurrentBag<GlopRateSolver> idleSolvers = [];
    private readonly Lazy<RateCoefficients> coefficients;
    private readonly Lazy<MachinePools?> pools;
    private long glopSolves;
    private long cacheBytes;

    public RateProgram(Layout layout)
    {
        // A serial line never asks for them.
        coefficients = new Lazy<RateCoefficients>(() => new RateCoefficients(layout));
        pools = new Lazy<MachinePools?>(() => MachinePools.Find(Coefficients));
    }

    /// <summary>
    /// True solves each state from scratch, so that not even rounding can depend on the states before it. False starts
    /// from the last answer, which is much quicker and finds the same optimum.
    /// </summary>
    public bool SolvesAfresh { get; init; }

    public RateCoefficients Coefficients => coefficients.Value;

    /// <summary>Null for a plant whose LP only GLOP can solve.</summary>
    public MachinePools? Pools => pools.Value;

    /// <summary>How many LPs have gone to GLOP.</summary>
    public long Solves => Interlocked.Read(ref glopSolves);

    /// <summary>The rates for the plant's state. They are shared: do not change them.</summary>
    public RateSolution SolveWithGlop(TrackedPlant plant)
    {
        var keyLength = plant.Operations.Length + plant.Machines.Length + CharsPerRate * plant.Products.Length;
        var key = keyLength <= LongestKeyOnStack ? stackalloc char[keyLength] : new char[keyLength];
        WriteKey(plant, key);
        if (!cache.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out var solution))
            solution = AddToCache(plant, key.ToString());
        return solution.Value;
    }

    /// <summary>
    /// Writes down everything that the LP depends on. The key is made of characters, because a dictionary of strings
    /// can be searched with those and nothing has to be allocated.
    /// </summary>
    private static void WriteKey(TrackedPlant plant, Span<char> key)
    {
        var position = 0;
        foreach (var operation in plant.Operations)
            key[position++] = (char)operation.RateLimits;
        foreach (var machine in plant.Machines)
            key[position++] = (char)machine.ServersUp;
        foreach (var product in plant.Products)
        {
            MemoryMarshal.Write(MemoryMarshal.AsBytes(key[position..]), product.Pace);
            position += CharsPerRate;
        }
    }

    private Lazy<RateSolution> AddToCache(TrackedPlant plant, string key)
    {
        var entryBytes = sizeof(double) * (plant.Operations.Length + key.Length / CharsPerRate) + BytesOfEntryOverhead;
        if (Interlocked.Add(ref cacheBytes, entryBytes) > MaxCacheBytes)
        {
            cache.Clear();
            Interlocked.Exchange(ref cacheBytes, 0);
        }

        // Another thread may be the first to ask for the value, and so read this plant. That is safe, because the
        // plant's own thread asks next, and waits until the value is there.
        return cache.GetOrAdd(key, new Lazy<RateSolution>(() => SolveNewState(plant)));
    }

    private RateSolution SolveNewState(TrackedPlant plant)
    {
        Interlocked.Increment(ref glopSolves);
        var solver = idleSolvers.TryTake(out var idle) ? idle : new GlopRateSolver(Coefficients);
        var solution = solver.Solve(plant);
        idleSolvers.Add(solver);
        return solution;
    }
}

/// <summary>The answer to one state of the rate LP.</summary>
/// <param name="Rates">By operation, in parts per time unit.</param>
/// <param name="Failure">Null if they are the optimum. Otherwise what GLOP said, and they only keep pace.</param>
internal sealed record RateSolution(double[] Rates, string? Failure = null);
