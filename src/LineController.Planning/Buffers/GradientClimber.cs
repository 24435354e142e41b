namespace LineController.Planning.Buffers;

/// <summary>
/// Improves an allocation within a budget by moving places between all buffers at once. A round takes two probes
/// however long the line is, where the <see cref="HillClimber"/> takes that many for each move.
/// </summary>
/// <param name="limit">What the line makes with the most places.</param>
internal sealed class GradientClimber(FlowLine line, AllocationSpace space, double limit, Func<bool> isTimeUp)
{
    // A gain of this share of what the line loses to its buffers is worth about that share of its places. A round that
    // gains less is the last.
    private const double LeastGain = 3e-4;

    // Neighbouring buffers stand in for each other, so moves that are each right alone overshoot together. They are
    // damped by the first of these that leads to a gain.
    private static readonly double[] Dampings = [1.5, 4, 12, 40];

    /// <param name="start">It is within the budget.</param>
    /// <param name="reach">The share of its places that a buffer may gain or lose in a round.</param>
    public int[] Climb(int[] start, double budget, double reach, int mostRounds)
    {
        var best = start;
        var most = line.Throughput(best);
        for (var round = 0; round < mostRounds && !isTimeUp(); round++)
        {
            var before = most;
            var curves = GainCurves(best, reach);
            foreach (var damping in Dampings)
            {
                var moved = SpendOnMostUseful(curves, budget, damping);
                var throughput = moved.SequenceEqual(best) ? most : line.Throughput(moved);
                if (throughput <= most)
                    continue;
                (best, most) = (moved, throughput);
                break;
            }

            if (most - before <= LeastGain * Math.Abs(limit - most))
                break;
        }
        return best;
    }

    private GainCurve[] GainCurves(int[] places, double reach)
    {
        int[] steps = [.. places.Select(size => Math.Max((int)(reach * size), 1))];
        int[] smaller = [.. places.Select((size, buffer) => space.Clamp(size - steps[buffer], buffer))];
        int[] larger = [.. places.Select((size, buffer) => space.Clamp(size + steps[buffer], buffer))];
        var withSmaller = line.Probe(places, smaller);
        var withLarger = line.Probe(places, larger);
        return [.. places.Select((_, buffer) => CurveOf(buffer))];

        GainCurve CurveOf(int buffer)
        {
            var lost = withSmaller.Unchanged - withSmaller.WithChangeTo(buffer);
            var gained = withLarger.WithChangeTo(buffer) - withLarger.Unchanged;
            return GainCurve.Through(smaller[buffer], places[buffer], larger[buffer], lost, gained);
        }
    }

    /// <summary>Takes every buffer to its smallest, and hands the budget out again where it gains most.</summary>
    private int[] SpendOnMostUseful(GainCurve[] curves, double budget, double damping)
    {
        int[] places = [.. curves.Select(curve => curve.Smallest)];
        var spare = budget + AllocationSpace.CostTolerance / 2 - space.CostOf(places);
        var byUse = new PriorityQueue<int, double>();
        for (var buffer = 0; buffer < places.Length; buffer++)
            Offer(buffer);

        while (byUse.TryDequeue(out var buffer, out _))
        {
            var wanted = Math.Min(curves[buffer].Portion, curves[buffer].Largest - places[buffer]);
            var added = (int)Math.Min(wanted, spare / space.Costs[buffer]);
            if (added <= 0)
                continue;
            places[buffer] += added;
            spare -= added * space.Costs[buffer];
            Offer(buffer);
        }
        return places;

        void Offer(int buffer) =>
            byUse.Enqueue(buffer, -curves[buffer].GainOfNextPlace(places[buffer], damping) / space.Costs[buffer]);
    }

    /// <summary>What a place gains in one buffer, near its present size. It falls along a straight line.</summary>
    /// <param name="Gain">At the present size.</param>
    /// <param name="Fall">By how much less each further place gains.</param>
    private sealed record GainCurve(int Smallest, int Present, int Largest, double Gain, double Fall)
    {
        private const int PortionsInRange = 64;

        /// <summary>How many places are handed out at a time.</summary>
        public int Portion => Math.Max((Largest - Smallest) / PortionsInRange, 1);

        /// <param name="lost">The throughput that is lost at the smallest size.</param>
        /// <param name="gained">The throughput that is gained at the largest.</param>
        public static GainCurve Through(int smallest, int present, int largest, double lost, double gained)
        {
            var range = Math.Max(largest - smallest, 1);
            var gain = (lost + gained) / range;
            var isInside = smallest < present && present < largest;
            var fall = isInside ? 2 * (lost / (present - smallest) - gained / (largest - present)) / range : 0;

            // On a sample, chance can hide the fall. On a line it is seldom less than this.
            var leastFall = Math.Abs(gain) / (present + 3);
            return new GainCurve(smallest, present, largest, gain, Math.Max(fall, leastFall));
        }

        public double GainOfNextPlace(int size, double damping) => Gain - damping * Fall * (size + 0.5 - Present);
    }
}
