using LineController.Core.Model;

namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// A serial line whose cycles, failures and repairs are all exponential, and whose machines wear only while they work.
/// It is a Markov chain, so its throughput can be had exactly, for as long as the chain is small.
/// </summary>
internal sealed class ExponentialLine(MachineRates[] machines, Blocking blocking)
{
    /// <summary>The line, or null if one of its times is not exponential.</summary>
    public static ExponentialLine? For(Layout layout)
    {
        var machines = new List<MachineRates>();
        foreach (var job in layout.Jobs)
        {
            var failures = layout.Machines[job.Machine].Failures;
            Distribution?[] times = [job.CycleTime, failures?.TimeToFail, failures?.TimeToRepair];
            if (!times.All(time => time is null or Distribution.Exponential))
                return null;
            machines.Add(new MachineRates(RateOf(times[0]), RateOf(times[1]), RateOf(times[2])));
        }
        return new ExponentialLine([.. machines], layout.Plant.Blocking);

        static double RateOf(Distribution? time) => time is null ? 0 : 1 / time.Mean;
    }

    public int BufferCount => machines.Length - 1;

    /// <summary>The throughput of its slowest machine alone.</summary>
    public double TopThroughput =>
        machines.Min(rates => rates.Failure > 0 ? rates.Step / (1 + rates.Failure / rates.Repair) : rates.Step);

    /// <summary>The line of some neighbouring buffers on their own.</summary>
    public ExponentialLine Slice(int firstBuffer, int bufferCount) =>
        new(machines[firstBuffer..(firstBuffer + bufferCount + 1)], blocking);

    /// <summary>Roughly how many multiplications <see cref="Throughput"/> takes.</summary>
    public double EffortFor(int[] places)
    {
        // Listing a state costs about as much as eliminating it from a band of this width.
        const double WidthOfListing = 30;
        var states = Math.Pow(2, machines.Count(rates => rates.Failure > 0));
        foreach (var size in places)
            states *= HighestLevel(size) + 1;
        var bandWidth = states / (HighestLevel(places.DefaultIfEmpty().Max()) + 1);
        return states * Math.Pow(bandWidth + WidthOfListing, 2);
    }

    public double Throughput(int[] places)
    {
        var states = new StateNumbers([.. places.Select(HighestLevel)], machines);
        var chain = new BandedChain(states.Count, states.BandWidth);
        var deliveryRates = new double[states.Count];
        var levels = new int[BufferCount];
        var isDown = new bool[machines.Length];
        for (var state = 0; state < states.Count; state++)
        {
            states.Decode(state, levels, isDown);

            // From the last machine back, since a blocked machine keeps its part and so has no room for another.
            var isNextBlocked = false;
            for (var machine = BufferCount; machine >= 0; machine--)
            {
                var holdsPartOfItsOwn = isNextBlocked && blocking == Blocking.After;
                var isBlocked =
                    machine < BufferCount
                    && levels[machine] >= HighestLevel(places[machine]) - (holdsPartOfItsOwn ? 1 : 0);
                var isStarved = machine > 0 && levels[machine - 1] == 0;
                isNextBlocked = isBlocked;

                var rates = machines[machine];
                if (isDown[machine])
                {
                    chain.Add(state, state - states.StrideOfFailure(machine), rates.Repair);
                }
                else if (!isBlocked && !isStarved)
                {
                    chain.Add(state, state + states.StrideOfFinishing(machine), rates.Step);
                    chain.Add(state, state + states.StrideOfFailure(machine), rates.Failure);
                    deliveryRates[state] += machine == BufferCount ? rates.Step : 0;
                }
            }
        }
        return chain.MeanOf(deliveryRates);
    }

    // A level counts the parts that one machine has finished and the next has not. One is on that next machine, and
    // with blocking after service, one more can wait on the machine that finished it.
    private int HighestLevel(int places) => places + (blocking == Blocking.After ? 2 : 1);

    /// <summary>
    /// Numbers the states like an odometer, with a digit for each failing machine and each buffer. The largest buffer
    /// turns slowest, so that no transition jumps far. State 0 is the empty line with every machine up.
    /// </summary>
    private sealed class StateNumbers
    {
        private readonly int[] highestLevels;
        private readonly int[] strideOfLevel;
        private readonly int[] strideOfFailure;

        public StateNumbers(int[] highestLevels, MachineRates[] machines)
        {
            this.highestLevels = highestLevels;
            strideOfLevel = new int[highestLevels.Length];
            strideOfFailure = new int[machines.Length];
            Count = 1;
            foreach (var (machine, _) in machines.Index().Where(machine => machine.Item.Failure > 0))
            {
                strideOfFailure[machine] = Count;
                Count *= 2;
            }
            foreach (var (buffer, highest) in highestLevels.Index().OrderBy(buffer => buffer.Item))
            {
                strideOfLevel[buffer] = Count;
                Count *= highest + 1;
            }
        }

        public int Count { get; }

        public int BandWidth => strideOfLevel.Concat(strideOfFailure).Max();

        /// <summary>Zero for a machine that never fails.</summary>
        public int StrideOfFailure(int machine) => strideOfFailure[machine];

        public int StrideOfFinishing(int machine) =>
            strideOfLevel.ElementAtOrDefault(machine) - strideOfLevel.ElementAtOrDefault(machine - 1);

        public void Decode(int state, int[] levels, bool[] isDown)
        {
            for (var buffer = 0; buffer < levels.Length; buffer++)
                levels[buffer] = state / strideOfLevel[buffer] % (highestLevels[buffer] + 1);
            for (var machine = 0; machine < isDown.Length; machine++)
                isDown[machine] = strideOfFailure[machine] > 0 && state / strideOfFailure[machine] % 2 == 1;
        }
    }
}
