namespace LineController.Core.Control.Rates;

/// <summary>Solves the <see cref="RateProblem"/> of one state after another, each from the last answer.</summary>
/// <remarks>
/// A change can allow new groups, and it can forbid old ones or move the bounds. The primal simplex method takes up the
/// first kind, and then the dual method the second. Most changes take a few steps, or none.
/// </remarks>
internal sealed class RateSimplex
{
    // In servers, or in parts per typical cycle: a value this far on the wrong side of zero is rounding.
    private const double ValueTolerance = 1e-11;
    private const double LeastPivot = 1e-9;

    // A tight row that misses its bound by the first of these is corrected. Past the second, the inverse is spoilt.
    private const double ErrorToCorrect = 1e-13;
    private const double ErrorToGiveUp = 1e-7;

    // The primal method needs a start that is feasible, so at first every pool has at least this much time to spare.
    private const double LeastSpareAtStart = 1e-3;

    // Far more than it takes. The limit ends a solve that goes round in circles.
    private const int MostStepsPerOperation = 20;

    private readonly MachinePools pools;
    private readonly RateProblem problem;
    private readonly SimplexBasis basis;
    private readonly GroupSearch search;
    private readonly Chain[] wholePlant;

    // By position. Where the basis has a slack, the group is a spare or null.
    private readonly OperationGroup?[] groups;
    private readonly IndexSet positionsOfLimit;

    // By position: the plant's state no longer allows the group, so its amount has to come down to zero.
    private readonly bool[] isRetired;

    // By row. A row after the total one limits the shortfall of one operation to its pace.
    private readonly double[] bounds;
    private readonly int[] limitedOperation;

    private int stepsLeft;

    public RateSimplex(RateCoefficients coefficients, MachinePools pools)
    {
        this.pools = pools;
        var operations = coefficients.Weights.Length;
        problem = new RateProblem(coefficients, pools);
        var mostRows = FirstLimitRow + operations;
        basis = new SimplexBasis(mostRows);
        search = new GroupSearch(coefficients, pools, problem, basis);
        wholePlant = [new Chain(0, operations - 1)];
        groups = new OperationGroup[mostRows];
        isRetired = new bool[mostRows];
        positionsOfLimit = new IndexSet(mostRows);
        bounds = new double[mostRows];
        limitedOperation = new int[mostRows];
        Rates = new double[operations];
    }

    /// <summary>False if the last change of state was of no consequence to the LP.</summary>
    public bool HasNewAnswer { get; private set; }

    private int FirstLimitRow => problem.TotalRow + 1;

    /// <summary>By operation, after a solve, in parts per typical cycle.</summary>
    public double[] Rates { get; }

    /// <summary>Solves with no regard to earlier states. False if rounding got in the way.</summary>
    public bool TrySolveAfresh(RateState state)
    {
        HasNewAnswer = true;
        state.Changed.AddAll();
        problem.Update(state);
        for (var row = FirstLimitRow; row < basis.RowCount; row++)
            problem.FallingShort.LimitRowOf(limitedOperation[row]) = problem.FallingShort.BlankRow;

        basis.Reset(FirstLimitRow);
        Array.Clear(bounds);
        Array.Clear(isRetired);
        for (var pool = 0; pool < pools.Count; pool++)
        {
            problem.ChangedPools.Add(pool);
            SetBound(pool, Math.Max(problem.SpareTimeOf(pool), LeastSpareAtStart));
        }
        RaiseTotalBound(wholePlant);
        return TrySolve(wholePlant);
    }

    /// <summary>Solves from the last answer, which must have been found. False if rounding got in the way.</summary>
    public bool TrySolveChanges(RateState state)
    {
        problem.Update(state);
        HasNewAnswer = problem.ChangedChains.Length > 0 || problem.ChangedPools.Count > 0;
        if (!HasNewAnswer)
            return true;

        RaiseTotalBound(problem.ChangedChains);
        for (var position = 0; position < basis.RowCount; position++)
        {
            if (GroupAt(position) is not { } group)
                continue;

            foreach (var changed in problem.ChangedChains)
                isRetired[position] = isRetired[position] || !group.Kind.Allows(group, changed);
        }
        return TrySolve(problem.ChangedChains);
    }

    private OperationGroup? GroupAt(int position) =>
        basis.SlackRowAt(position) == SimplexBasis.None ? groups[position] : null;

    private bool TrySolve(ReadOnlySpan<Chain> changed)
    {
        stepsLeft = MostStepsPerOperation * Rates.Length;
        if (!TryPrimalSteps(changed))
            return false;

        foreach (var pool in problem.ChangedPools.Members)
            SetBound(pool, problem.SpareTimeOf(pool));
        for (var row = FirstLimitRow; row < basis.RowCount; row++)
            SetBound(row, problem.Pace[limitedOperation[row]]);

        do
        {
            if (!TryDualSteps())
                return false;
            AddUpGroups();
        } while (LimitLargestShortfall());
        return TryCorrectRounding();
    }

    private void SetBound(int row, double bound)
    {
        if (bound != bounds[row])
            basis.RaiseBound(row, bound - bounds[row]);
        bounds[row] = bound;
    }

    // The total row is never tight in an answer. It only keeps the primal method from running off without end.
    private void RaiseTotalBound(ReadOnlySpan<Chain> changed)
    {
        foreach (var chain in changed)
        {
            var fastestPace = 0.0;
            for (var operation = chain.First; operation <= chain.Last; operation++)
                fastestPace = double.MaxNative(fastestPace, problem.Pace[operation]);
            SetBound(problem.TotalRow, Math.Max(bounds[problem.TotalRow], Rates.Length * (fastestPace + 1)));
        }
    }

    private bool TryPrimalSteps(ReadOnlySpan<Chain> changed)
    {
        // The first step moves the prices, and after that a profit can turn up anywhere.
        for (var within = changed; search.MostProfitable(within) is { } entering; within = wholePlant)
        {
            Prepare(entering);
            if (!TryPivot(FirstToRunOut(), entering))
                return false;
        }
        return true;
    }

    private bool TryDualSteps()
    {
        for (var leaving = MostInfeasible(); leaving != SimplexBasis.None; leaving = MostInfeasible())
        {
            if (search.FirstToBreakEven(leaving) is not { } entering)
                return false;

            Prepare(entering);
            if (!TryPivot(leaving, entering))
                return false;
        }
        return true;
    }

    private void Prepare(EnteringColumn entering)
    {
        basis.ClearEntering();
        if (entering.SlackRow == SimplexBasis.None)
            search.Found.Kind.Enter(search.Found, basis);
        else
            basis.AddToEntering(entering.SlackRow, 1);
    }

    private bool TryPivot(int leaving, EnteringColumn entering)
    {
        if (leaving == SimplexBasis.None || Math.Abs(basis.Entering[leaving]) < LeastPivot || stepsLeft-- == 0)
            return false;

        isRetired[leaving] = false;
        basis.Pivot(leaving, entering.Profit, entering.SlackRow);
        if (entering.SlackRow == SimplexBasis.None)
            (groups[leaving], search.Found) = (search.Found, groups[leaving] ?? new OperationGroup(problem.CatchingUp));
        return true;
    }

    // The position whose value reaches zero first as the entering column grows.
    private int FirstToRunOut()
    {
        var values = basis.Values;
        var falls = basis.Entering;
        var first = SimplexBasis.None;
        var room = double.PositiveInfinity;
        for (var position = 0; position < basis.RowCount; position++)
        {
            // With the tolerance added, a tie goes to the larger pivot.
            var value = values[position] + ValueTolerance;
            if (falls[position] > LeastPivot & value < room * falls[position])
            {
                room = value / falls[position];
                first = position;
            }
        }
        return first;
    }

    // Of the values that are negative or retired, the one that gains most for the distance that the prices must move
    // (the dual steepest edge).
    private int MostInfeasible()
    {
        var values = basis.Values;
        var worst = SimplexBasis.None;
        var highestScore = 0.0;
        for (var position = 0; position < basis.RowCount; position++)
        {
            var value = values[position];
            if (!(value < -ValueTolerance | (isRetired[position] & value > ValueTolerance)))
                continue;

            // The length of a slack's row is at least 1, so it need not always be worked out.
            if (value * value <= highestScore && basis.SlackRowAt(position) != SimplexBasis.None)
                continue;

            var score = value * value / basis.SquaredNormAt(position);
            if (score > highestScore)
            {
                highestScore = score;
                worst = position;
            }
        }
        return worst;
    }

    private void AddUpGroups()
    {
        problem.Pace.CopyTo(Rates, 0);
        for (var position = 0; position < basis.RowCount; position++)
        {
            if (GroupAt(position) is not { } group || isRetired[position])
                continue;

            var amount = group.Kind.Sign * basis.Values[position];
            foreach (var operation in group.Members)
                Rates[operation] += amount;
        }
    }

    // No rate can be below zero. Few come near it, so an operation gets a row for that only once it is needed.
    private bool LimitLargestShortfall()
    {
        var slowest = FindMostNegativeRate();
        if (slowest == SimplexBasis.None)
            return false;

        positionsOfLimit.Clear();
        for (var position = 0; position < basis.RowCount; position++)
        {
            if (GroupAt(position) is { Kind.Sign: < 0 } group && group.Members.Contains(slowest))
                positionsOfLimit.Add(position);
        }

        var row = TakeLimitRow();
        limitedOperation[row] = slowest;
        problem.FallingShort.LimitRowOf(slowest) = row;
        bounds[row] = problem.Pace[slowest];
        basis.RewriteRow(row, positionsOfLimit.Members, bounds[row]);
        return true;
    }

    private int FindMostNegativeRate()
    {
        var slowest = SimplexBasis.None;
        var lowestRate = -10 * ValueTolerance;
        for (var position = 0; position < basis.RowCount; position++)
        {
            if (GroupAt(position) is not { Kind.Sign: < 0 } group)
                continue;

            foreach (var operation in group.Members)
            {
                var hasLimit = group.Kind.LimitRowOf(operation) != group.Kind.BlankRow;
                if (Rates[operation] < lowestRate && !hasLimit)
                {
                    lowestRate = Rates[operation];
                    slowest = operation;
                }
            }
        }
        return slowest;
    }

    // A limit that is not tight can be dropped without moving the answer.
    private int TakeLimitRow()
    {
        for (var row = FirstLimitRow; row < basis.RowCount; row++)
        {
            if (basis.SlackPositionOf(row) != SimplexBasis.None)
            {
                problem.FallingShort.LimitRowOf(limitedOperation[row]) = problem.FallingShort.BlankRow;
                return row;
            }
        }
        return basis.AddRow();
    }

    // Holds the tight rows against their bounds, so that rounding errors do not add up from one solve to the next.
    private bool TryCorrectRounding()
    {
        var isCorrected = false;
        foreach (var row in basis.TightRows)
        {
            var error = bounds[row] - LoadOf(row);
            if (!(Math.Abs(error) < ErrorToGiveUp))
                return false;
            if (Math.Abs(error) < ErrorToCorrect)
                continue;

            basis.RaiseBound(row, error);
            isCorrected = true;
        }
        if (isCorrected)
            AddUpGroups();
        return true;
    }

    private double AbovePace(int operation) => Rates[operation] - problem.Pace[operation];

    private double LoadOf(int row)
    {
        if (row >= pools.Count)
            return row >= FirstLimitRow ? -AbovePace(limitedOperation[row]) : 0;

        var load = 0.0;
        foreach (var operation in pools.OperationsByPool[row])
            load += AbovePace(operation) * pools.TimePerPart[operation];
        return load;
    }
}
