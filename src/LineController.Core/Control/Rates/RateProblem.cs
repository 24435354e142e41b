using System.Runtime.InteropServices;

namespace LineController.Core.Control.Rates;

/// <summary>The rate LP of one state, in the form that <see cref="RateSimplex"/> solves.</summary>
/// <remarks>
/// Every operation that can run starts at the pace of demand. The unknowns are the amounts by which groups of
/// operations catch up or fall short. A group breaks no tie of an empty or full buffer, so buffers need no rows. That
/// leaves a row for each pool of machines. Rates are in parts per typical cycle.
/// </remarks>
internal sealed class RateProblem
{
    private const RateLimits Stopped = RateLimits.NoCatchingUp | RateLimits.NoPace;
    private const RateLimits Chained = RateLimits.EmptyAfter | RateLimits.FullAfter;

    private readonly RateCoefficients coefficients;
    private readonly MachinePools pools;

    // All by operation. A last step is its own next, and only a product with branches has a tree.
    private readonly int[] nextOf;
    private readonly Chain?[] treeOf;
    private readonly RateLimits[] inherited;

    private readonly double[] capacityByPool;
    private readonly List<Chain> changedChains = [];

    public RateProblem(RateCoefficients coefficients, MachinePools pools)
    {
        this.coefficients = coefficients;
        this.pools = pools;
        var operations = coefficients.Layout.Operations;
        nextOf = [.. operations.Select(operation => (operation.Next ?? operation).Index)];
        treeOf = new Chain?[operations.Count];
        foreach (var assembly in operations.Where(operation => operation.Inputs.Count > 1))
        {
            var steps = operations.Where(operation => operation.Product == assembly.Product).ToList();
            Array.Fill(treeOf, new Chain(steps[0].Index, steps[^1].Index), steps[0].Index, steps.Count);
        }

        inherited = new RateLimits[operations.Count];
        capacityByPool = new double[pools.Count];
        Pace = new double[operations.Count];
        ChangedPools = new IndexSet(pools.Count);
        CatchingUp = new ChainedOperations(coefficients, pools, sign: 1, worth: 1, commonRow: pools.Count);
        FallingShort = new ChainedOperations(coefficients, pools, -1, RateCoefficients.PaceOverCatchUp, TotalRow);
    }

    /// <summary>The row after the pools' and the blank one. It bounds the sum of all shortfalls.</summary>
    public int TotalRow => pools.Count + 1;

    public ChainedOperations CatchingUp { get; }

    public ChainedOperations FallingShort { get; }

    /// <summary>By operation: its demand, or zero if it or an operation that it is tied to cannot run.</summary>
    public double[] Pace { get; }

    /// <summary>The pools whose <see cref="SpareTimeOf"/> the last update may have changed.</summary>
    public IndexSet ChangedPools { get; }

    /// <summary>The ranges of operations in which the last update changed anything.</summary>
    public ReadOnlySpan<Chain> ChangedChains => CollectionsMarshal.AsSpan(changedChains);

    /// <summary>The pool's servers that are left when all keep pace. It is negative if they cannot.</summary>
    public double SpareTimeOf(int pool)
    {
        var spare = capacityByPool[pool];
        foreach (var operation in pools.OperationsByPool[pool])
            spare -= Pace[operation] * pools.TimePerPart[operation];
        return spare;
    }

    /// <summary>Takes up the state's changes, and follows each only as far as ties carry it.</summary>
    public void Update(RateState state)
    {
        ChangedPools.Clear();
        foreach (var operation in state.Changed.Members)
            UpdateCapacity(pools.PoolOfOperation[operation], state);

        changedChains.Clear();
        var chain = new Chain(0, -1);
        foreach (var operation in state.Changed.Members)
        {
            if (operation >= chain.First && nextOf[operation] <= chain.Last)
                continue;

            chain = treeOf[operation] ?? ChainAround(operation, state.Limits);
            InheritLimits(chain, state.Limits);

            // A change that an earlier chain has taken up may be the tie that held this one to it.
            if (!UpdateOperations(chain, state) && changedChains.Count == 0)
                continue;

            changedChains.Add(chain);
            CatchingUp.FindChains(chain);
            FallingShort.FindChains(chain);
        }
    }

    private static Ties TiesBetween(bool canJoin, bool canNextJoin, bool needsNext, bool isNeededByNext)
    {
        if (!canJoin)
            return Ties.None;
        if (!canNextJoin)
            return Ties.CanJoin;
        return Ties.CanJoin | (needsNext ? Ties.NeedsNext : 0) | (isNeededByNext ? Ties.NeededByNext : 0);
    }

    private void UpdateCapacity(int pool, RateState state)
    {
        var capacity = pools.CapacityOf(pool, state.ServersUp);
        if (capacity != capacityByPool[pool])
            ChangedPools.Add(pool);
        capacityByPool[pool] = capacity;
    }

    // The next operation counts even if it is not tied now, because it may have been until this change.
    private Chain ChainAround(int operation, RateLimits[] limits)
    {
        var first = operation;
        while (first > 0 && (limits[first - 1] & Chained) != 0)
            first--;

        var last = nextOf[operation];
        while ((limits[last] & Chained) != 0)
            last++;
        return new Chain(first, last);
    }

    // A limit passes downstream through an empty buffer, and upstream through a full one.
    private void InheritLimits(Chain chain, RateLimits[] limits)
    {
        for (var operation = chain.First; operation <= chain.Last; operation++)
        {
            var isDown = capacityByPool[pools.PoolOfOperation[operation]] == 0;
            inherited[operation] = isDown ? Stopped : limits[operation] & Stopped;
        }
        for (var operation = chain.First; operation <= chain.Last; operation++)
        {
            if ((limits[operation] & RateLimits.EmptyAfter) != 0)
                inherited[nextOf[operation]] |= inherited[operation];
        }
        for (var operation = chain.Last; operation >= chain.First; operation--)
        {
            if ((limits[operation] & RateLimits.FullAfter) != 0)
                inherited[operation] |= inherited[nextOf[operation]];
        }
    }

    // Returns whether anything has changed. Often nothing has, as when a limit is set that was inherited already.
    private bool UpdateOperations(Chain chain, RateState state)
    {
        var hasChanged = false;
        for (var operation = chain.First; operation <= chain.Last; operation++)
        {
            var own = inherited[operation];
            var ofNext = inherited[nextOf[operation]];
            var isEmpty = (state.Limits[operation] & RateLimits.EmptyAfter) != 0;
            var isFull = (state.Limits[operation] & RateLimits.FullAfter) != 0;

            var pace = own == Stopped ? 0 : state.Demand[operation] * coefficients.TypicalCycle;
            if (pace != Pace[operation])
            {
                Pace[operation] = pace;
                ChangedPools.Add(pools.PoolOfOperation[operation]);
                hasChanged = true;
            }

            // Through an empty buffer, speeding up needs the operation before, and slowing down the one after.
            var toCatchUp = TiesBetween(own == RateLimits.None, ofNext == RateLimits.None, isFull, isEmpty);
            var toFallShort = TiesBetween(pace > 0, ofNext != Stopped, isEmpty, isFull);
            hasChanged |= CatchingUp.SetTies(operation, toCatchUp);
            hasChanged |= FallingShort.SetTies(operation, toFallShort);
        }
        return hasChanged;
    }
}
