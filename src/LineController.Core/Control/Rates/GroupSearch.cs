namespace LineController.Core.Control.Rates;

/// <summary>What is to enter the basis: a row's slack, or with no row, <see cref="GroupSearch.Found"/>.</summary>
/// <param name="Profit">What a unit of it is worth, less its entries at the present prices.</param>
internal readonly record struct EnteringColumn(int SlackRow, double Profit);

/// <summary>Chooses the column that enters the basis, for a step of the primal or of the dual simplex method.</summary>
internal sealed class GroupSearch
{
    // A profit counts if it is this share of the largest weight. Less is rounding.
    private const double ProfitTolerance = 1e-13;

    // A column that changes the leaving value by less than this would spoil the inverse.
    private const double LeastSlope = 1e-9;
    private const double NegligibleSlope = 1e-13;

    // The dual step looks no further than this many times the largest weight.
    private const double LongestStep = 1e7;

    private readonly RateProblem problem;
    private readonly MachinePools pools;
    private readonly SimplexBasis basis;
    private readonly double leastProfit;
    private readonly double longestStep;

    // By pool: at a price below this, it pays none of its operations to fall short.
    private readonly double[] priceOfShortfall;

    // Each by its first operation.
    private readonly IndexSet chainsToPrice;

    // For a dual step, by row: the direction in which the prices move, and the prices at the end of the step.
    private readonly double[] direction;
    private readonly double[] trialPrices;
    private readonly int[] pricedRows;
    private int pricedCount;
    private double step;
    private EnteringColumn? best;
    private OperationGroup candidate;

    public GroupSearch(RateCoefficients coefficients, MachinePools pools, RateProblem problem, SimplexBasis basis)
    {
        this.problem = problem;
        this.pools = pools;
        this.basis = basis;
        var largestWeight = RateCoefficients.PaceOverCatchUp * coefficients.Weights.Max();
        leastProfit = ProfitTolerance * largestWeight;
        longestStep = LongestStep * largestWeight;

        priceOfShortfall = new double[pools.Count];
        Array.Fill(priceOfShortfall, double.PositiveInfinity);
        foreach (var (operation, pool) in pools.PoolOfOperation.Index())
        {
            var worthOfPace = RateCoefficients.PaceOverCatchUp * coefficients.Weights[operation];
            priceOfShortfall[pool] = Math.Min(priceOfShortfall[pool], worthOfPace / pools.TimePerPart[operation]);
        }

        chainsToPrice = new IndexSet(coefficients.Weights.Length);
        direction = new double[basis.Prices.Length];
        trialPrices = new double[basis.Prices.Length];
        pricedRows = new int[basis.Prices.Length];
        Found = new OperationGroup(problem.CatchingUp);
        candidate = new OperationGroup(problem.CatchingUp);
    }

    /// <summary>The group of the last search. A caller that keeps it puts a spare one in its place.</summary>
    public OperationGroup Found { get; set; }

    /// <summary>The primal step: the most profitable column, or null if none has a profit.</summary>
    /// <param name="within">Groups of operations outside these ranges are known to have none.</param>
    public EnteringColumn? MostProfitable(ReadOnlySpan<Chain> within)
    {
        best = null;
        var highest = leastProfit;
        foreach (var row in basis.TightRows)
        {
            if (-basis.Prices[row] > highest)
            {
                highest = -basis.Prices[row];
                best = new EnteringColumn(row, highest);
            }
        }

        foreach (var range in within)
        {
            for (var first = range.First; first <= range.Last; first = problem.CatchingUp.ChainOf(first).Last + 1)
            {
                var chain = problem.CatchingUp.ChainOf(first);
                if (chain.Last > first || problem.CatchingUp.CanJoin(first))
                    TakeIfMoreProfitable(problem.CatchingUp, chain, ref highest);
            }
        }

        FindChainsThatMayFallShort(basis.TightRows, basis.Prices);
        foreach (var first in chainsToPrice.Members)
        {
            var chain = problem.FallingShort.ChainOf(first);
            if (Overlaps(chain, within))
                TakeIfMoreProfitable(problem.FallingShort, chain, ref highest);
        }
        return best;
    }

    /// <summary>
    /// The dual step. The prices move in the direction that drives out what is at this position, until some column
    /// breaks even. That column is the answer. Null means that none ever does.
    /// </summary>
    public EnteringColumn? FirstToBreakEven(int leaving)
    {
        best = null;
        step = longestStep;
        SetDirection(leaving);
        foreach (var row in basis.TightRows)
        {
            if (-direction[row] > LeastSlope && basis.Prices[row] < -direction[row] * step)
            {
                step = Math.Max(basis.Prices[row], 0) / -direction[row];
                best = new EnteringColumn(row, -basis.Prices[row]);
            }
        }

        SetTrialPrices();
        FindChainsThatGetCheaper();
        foreach (var first in chainsToPrice.Members)
            ShortenStep(problem.CatchingUp, problem.CatchingUp.ChainOf(first));

        FindChainsThatMayFallShort(pricedRows.AsSpan(0, pricedCount), trialPrices);
        foreach (var first in chainsToPrice.Members)
            ShortenStep(problem.FallingShort, problem.FallingShort.ChainOf(first));
        return best;
    }

    private static bool Overlaps(Chain chain, ReadOnlySpan<Chain> ranges)
    {
        foreach (var range in ranges)
        {
            if (chain.First <= range.Last && range.First <= chain.Last)
                return true;
        }
        return false;
    }

    private void TakeIfMoreProfitable(ChainedOperations kind, Chain chain, ref double highest)
    {
        if (!kind.MayHaveProfit(chain, basis.Prices, highest))
            return;

        var profit = kind.BestProfit(chain, basis.Prices);
        if (profit <= highest)
            return;

        highest = profit;
        kind.TakeBestGroup(chain, Found);
        best = new EnteringColumn(SimplexBasis.None, profit);
    }

    // Falling short costs so much that it can pay only on a machine that is overloaded, and there are few of those.
    private void FindChainsThatMayFallShort(ReadOnlySpan<int> rows, double[] prices)
    {
        chainsToPrice.Clear();
        foreach (var row in rows)
        {
            if (row < pools.Count && prices[row] >= priceOfShortfall[row])
                AddChainsOn(row, problem.FallingShort);
        }
    }

    // Catching up can only come to pay on a machine whose price falls.
    private void FindChainsThatGetCheaper()
    {
        chainsToPrice.Clear();
        foreach (var row in basis.TightRows)
        {
            if (row < pools.Count && direction[row] < -NegligibleSlope)
                AddChainsOn(row, problem.CatchingUp);
        }
    }

    private void AddChainsOn(int pool, ChainedOperations kind)
    {
        foreach (var operation in pools.OperationsByPool[pool])
        {
            if (kind.CanJoin(operation))
                chainsToPrice.Add(kind.ChainOf(operation).First);
        }
    }

    private void SetDirection(int leaving)
    {
        foreach (var row in pricedRows.AsSpan(0, pricedCount))
        {
            direction[row] = 0;
            trialPrices[row] = 0;
        }

        // A value that is negative has to rise to zero, and that of a retired group has to fall.
        var sign = basis.Values[leaving] < 0 ? 1 : -1;
        pricedCount = 0;
        foreach (var row in basis.TightRows)
        {
            direction[row] = sign * basis.InverseAt(leaving, row);
            pricedRows[pricedCount++] = row;
        }

        var leavingRow = basis.SlackRowAt(leaving);
        if (leavingRow != SimplexBasis.None)
        {
            direction[leavingRow] = sign;
            pricedRows[pricedCount++] = leavingRow;
        }
    }

    private void SetTrialPrices()
    {
        var prices = basis.Prices;
        foreach (var row in pricedRows.AsSpan(0, pricedCount))
            trialPrices[row] = prices[row] + step * direction[row];
    }

    // If a group has a profit at the end of the step, the step is cut to where it breaks even (Dinkelbach's method).
    // Chains that were looked at before need no second look, because they have no profit on a shorter step either.
    private void ShortenStep(ChainedOperations kind, Chain chain)
    {
        while (kind.MayHaveProfit(chain, trialPrices, leastProfit) && kind.BestProfit(chain, trialPrices) > leastProfit)
        {
            kind.TakeBestGroup(chain, candidate);
            var slope = -kind.PriceOf(candidate, direction);
            var profit = kind.WorthOf(candidate) - kind.PriceOf(candidate, basis.Prices);
            var breakEven = Math.Max(-profit, 0) / slope;
            if (slope <= LeastSlope || breakEven >= step)
                return;

            step = breakEven;
            best = new EnteringColumn(SimplexBasis.None, profit);
            (Found, candidate) = (candidate, Found);
            SetTrialPrices();
        }
    }
}
