using System.Runtime.CompilerServices;

namespace LineController.Core.Control.Rates;

/// <summary>Whether an operation can be in a group, and what that asks of the next operation on its route.</summary>
[Flags]
internal enum Ties : byte
{
    None = 0,
    CanJoin = 1,

    /// <summary>A group that has this operation must have the next.</summary>
    NeedsNext = 2,

    /// <summary>A group that has the next operation must have this one.</summary>
    NeededByNext = 4,
}

/// <summary>A range of operations that no tie leads into or out of.</summary>
internal readonly record struct Chain(int First, int Last);

/// <summary>
/// The groups of operations that can catch up together, or those that can fall short of demand together. Empty and full
/// buffers tie operations into chains, and a group is any part of a chain that breaks no tie.
/// </summary>
/// <remarks>
/// There are too many groups to list. But routes are trees, so one pass along a chain finds the group that is most
/// profitable at given prices. It relies on each operation having a lower index than its next.
/// </remarks>
internal sealed class ChainedOperations
{
    // The weight of an operation that cannot join. It is finite, so that sums with it stay numbers.
    private const double Excluded = -1e200;

    private readonly Step[] steps;
    private readonly Ties[] ties;
    private readonly double[] weights;
    private readonly int commonRow;

    // By operation, from the last pass: what it adds to a group, with the best choice of those before it.
    private readonly double[] gains;

    // By operation, during a pass: what its branches have added, other than the one that ends just before it.
    private readonly double[] gainsOfBranches;
    private readonly bool[] isInGroup;

    // By operation.
    private readonly Chain[] chainOf;

    // By a chain's first operation. Most chains catch up along a row of empty buffers. Their groups are then just the
    // first operation, the first two, and so on.
    private readonly bool[] isPlain;

    /// <param name="sign">1 if groups catch up, and -1 if they fall short.</param>
    /// <param name="worth">What a part is worth, in units of the operation's weight.</param>
    /// <param name="commonRow">A row in which every operation has an entry of 1, or else the blank row.</param>
    public ChainedOperations(RateCoefficients coefficients, MachinePools pools, int sign, double worth, int commonRow)
    {
        var operations = coefficients.Layout.Operations;
        Sign = sign;
        BlankRow = pools.Count;
        this.commonRow = commonRow;
        weights = Array.ConvertAll(coefficients.Weights, weight => sign * worth * weight);
        steps = new Step[operations.Count];
        foreach (var operation in operations)
        {
            steps[operation.Index] = new Step
            {
                Weight = Excluded,
                Time = sign * pools.TimePerPart[operation.Index],
                Pool = pools.PoolOfOperation[operation.Index],
                LimitRow = BlankRow,
                Next = operation.Next?.Index ?? operation.Index + 1,
            };
        }

        ties = new Ties[operations.Count];
        gains = new double[operations.Count];
        gainsOfBranches = new double[operations.Count];
        isInGroup = new bool[operations.Count + 1];
        isPlain = new bool[operations.Count];
        chainOf = [.. operations.Select(operation => new Chain(operation.Index, operation.Index))];
    }

    public int Sign { get; }

    /// <summary>A row with no entries and no price. It stands for "no row", and spares the passes a test.</summary>
    public int BlankRow { get; }

    public bool CanJoin(int operation) => ties[operation] != Ties.None;

    public Chain ChainOf(int operation) => chainOf[operation];

    /// <summary>A row in which only this operation has an entry, which is 1. Or else the blank row.</summary>
    public ref int LimitRowOf(int operation) => ref steps[operation].LimitRow;

    /// <summary>Returns whether that is a change. If so, call <see cref="FindChains"/> afterwards.</summary>
    /// <param name="newTies">Only operations that can both join may be tied.</param>
    public bool SetTies(int operation, Ties newTies)
    {
        if (ties[operation] == newTies)
            return false;

        ties[operation] = newTies;
        ref var step = ref steps[operation];
        step.Weight = newTies == Ties.None ? Excluded : weights[operation];
        step.LeastPassedOn = (newTies & Ties.NeededByNext) != 0 ? double.NegativeInfinity : 0;
        step.MostPassedOn = (newTies & Ties.NeedsNext) != 0 ? double.PositiveInfinity : 0;
        return true;
    }

    /// <param name="range">No tie leads into or out of it.</param>
    public void FindChains(Chain range)
    {
        var first = range.First;
        while (first <= range.Last)
        {
            var last = first;
            var isRowOfEmptyBuffers = Sign > 0;
            for (var operation = first; operation <= last; operation++)
            {
                if (ties[operation] > Ties.CanJoin)
                    last = Math.Max(last, steps[operation].Next);
                var isPlainTie = ties[operation] == (Ties.CanJoin | Ties.NeededByNext);
                isRowOfEmptyBuffers &= operation == last | (isPlainTie & last == operation + 1);
            }

            isPlain[first] = isRowOfEmptyBuffers;
            var chain = new Chain(first, last);
            for (; first <= last; first++)
                chainOf[first] = chain;
        }
    }

    /// <summary>A quick test, which says no only if no group of the chain has more than this profit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHaveProfit(Chain chain, double[] prices, double profit)
    {
        if (!isPlain[chain.First])
            return true;

        var sum = 0.0;
        var highest = 0.0;
        foreach (ref var step in steps.AsSpan(chain.First, chain.Last - chain.First + 1))
        {
            sum += step.Weight - step.Time * prices[step.Pool];
            highest = double.MaxNative(highest, sum);
        }
        return highest > profit;
    }

    /// <summary>The profit of the chain's best group at these prices. It is zero if no group has any.</summary>
    /// <remarks>
    /// An operation passes its loss on to the next if the next needs it, and its gain if it needs the next. A gain that
    /// is not passed on can be had whatever comes later, and so is profit.
    /// </remarks>
    public double BestProfit(Chain chain, double[] prices)
    {
        var commonPrice = prices[commonRow];
        var profit = 0.0;
        var passedOn = 0.0;
        for (var operation = chain.First; operation <= chain.Last; operation++)
        {
            ref var step = ref steps[operation];
            var price = step.Time * prices[step.Pool] + prices[step.LimitRow] + commonPrice;
            var gain = step.Weight - price + gainsOfBranches[operation] + passedOn;
            gains[operation] = gain;
            gainsOfBranches[operation] = 0;

            passedOn = double.MinNative(double.MaxNative(gain, step.LeastPassedOn), step.MostPassedOn);
            profit += double.MaxNative(gain - passedOn, 0);
            if (step.Next != operation + 1)
            {
                gainsOfBranches[step.Next] += passedOn;
                passedOn = 0;
            }
        }
        return profit;
    }

    /// <summary>Writes down the group that the last <see cref="BestProfit"/> of this chain was for.</summary>
    public void TakeBestGroup(Chain chain, OperationGroup group)
    {
        group.Reset(this);
        for (var operation = chain.Last; operation >= chain.First; operation--)
        {
            var isProfitable = gains[operation] > 0;
            var joins = isInGroup[steps[operation].Next]
                ? isProfitable || (ties[operation] & Ties.NeededByNext) != 0
                : isProfitable && (ties[operation] & Ties.NeedsNext) == 0;
            isInGroup[operation] = joins;
            if (joins)
                group.Add(operation);
        }
        Mark(group, false);
    }

    /// <summary>Whether a group that was formed in an earlier state breaks no tie now.</summary>
    /// <param name="changed">The only operations whose ties may have changed since.</param>
    public bool Allows(OperationGroup group, Chain changed)
    {
        if (group.Members[0] < changed.First || group.Members[^1] > changed.Last)
            return true;

        Mark(group, true);
        var isAllowed = true;
        for (var operation = changed.First; operation <= changed.Last && isAllowed; operation++)
        {
            var hasNext = isInGroup[steps[operation].Next];
            isAllowed = isInGroup[operation]
                ? CanJoin(operation) && (hasNext || (ties[operation] & Ties.NeedsNext) == 0)
                : !hasNext || (ties[operation] & Ties.NeededByNext) == 0;
        }
        Mark(group, false);
        return isAllowed;
    }

    public double WorthOf(OperationGroup group)
    {
        var worth = 0.0;
        foreach (var operation in group.Members)
            worth += weights[operation];
        return worth;
    }

    /// <summary>What the group's entries come to at these prices.</summary>
    public double PriceOf(OperationGroup group, double[] prices)
    {
        var price = group.Members.Length * prices[commonRow];
        foreach (var operation in group.Members)
        {
            ref var step = ref steps[operation];
            price += step.Time * prices[step.Pool] + prices[step.LimitRow];
        }
        return price;
    }

    /// <summary>Makes the group the column that is to enter the basis.</summary>
    public void Enter(OperationGroup group, SimplexBasis basis)
    {
        foreach (var operation in group.Members)
        {
            ref var step = ref steps[operation];
            basis.AddToEntering(step.Pool, step.Time);
            if (step.LimitRow != BlankRow)
                basis.AddToEntering(step.LimitRow, 1);
        }
        if (commonRow != BlankRow)
            basis.AddToEntering(commonRow, group.Members.Length);
    }

    private void Mark(OperationGroup group, bool isMember)
    {
        foreach (var operation in group.Members)
            isInGroup[operation] = isMember;
    }

    /// <summary>What a pass needs to know of one operation, side by side in memory.</summary>
    private struct Step
    {
        public double Weight;
        public double Time;
        public double LeastPassedOn;
        public double MostPassedOn;
        public int Pool;
        public int LimitRow;

        // A last step has no ties, and names the index after its own.
        public int Next;
    }
}
