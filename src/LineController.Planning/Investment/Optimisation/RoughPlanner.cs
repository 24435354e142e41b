using LineController.Core.Model;
using LineController.Planning.Investment.Evaluation;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>Makes plans for a search to start from, by dividing the work by the time, with no simulation.</summary>
internal sealed class RoughPlanner(CapacityStudy study, DecisionSchedule decisions, PlanSpace space)
{
    // A random plan may provide for somewhat more than the highest demand.
    private const double MaxRandomCaution = 1.5;

    // A crew is sized to be this busy, as machines would wait long for one that is never free.
    private const double CrewLoad = 0.9;

    // The graded plans provide for one part in so many of the highest demand, for two parts, and so on.
    // Some go above it, to allow for setups and waiting.
    private const int Grades = 32;
    private const int GradesAboveDemand = 4;

    // The standard plans put none, all or some of the work on flexible machines, for the mean or the highest demand.
    private static readonly double[] StandardFlexibleShares = [0, 1, 0.3];
    private static readonly double[] StandardCautions = [0, 1];

    private readonly List<MachineRequirement> requirements = [.. study.Requirements()];
    private readonly List<CrewRequirement> crewRequirements = [.. study.CrewRequirements()];

    /// <summary>A dozen plans that treat every station alike.</summary>
    public IEnumerable<int[]> StandardPlans()
    {
        foreach (var flexibleShare in StandardFlexibleShares)
        {
            double[] flexibleShares = [.. study.Plant.Stations.Select(_ => flexibleShare)];
            foreach (var caution in StandardCautions)
            {
                yield return MakePlan(flexibleShares, caution, neverSells: false);
                yield return MakePlan(flexibleShares, caution, neverSells: true);
            }
        }
    }

    /// <summary>
    /// Plans for ever larger shares of the demand. Stations that are equally slow have to grow together to gain
    /// anything, which no change of one machine can show.
    /// </summary>
    public IEnumerable<int[]> GradedPlans()
    {
        foreach (var flexibleShare in StandardFlexibleShares)
        {
            double[] flexibleShares = [.. study.Plant.Stations.Select(_ => flexibleShare)];
            for (var grade = 1; grade <= Grades + GradesAboveDemand; grade++)
                yield return MakePlan(flexibleShares, caution: 1, neverSells: false, (double)grade / Grades);
        }
    }

    /// <summary>An endless series of plans that treat each station at random.</summary>
    public IEnumerable<int[]> RandomPlans(Random random)
    {
        while (true)
        {
            double[] flexibleShares = [.. study.Plant.Stations.Select(_ => DrawFlexibleShare(random))];
            var caution = MaxRandomCaution * random.NextDouble();
            var neverSells = random.Next(2) == 0;
            yield return MakePlan(flexibleShares, caution, neverSells);
        }
    }

    /// <summary>All dedicated, all flexible and a mixture are equally likely.</summary>
    private static double DrawFlexibleShare(Random random) =>
        random.Next(3) switch
        {
            0 => 0,
            1 => 1,
            _ => random.NextDouble(),
        };

    /// <summary>Makes a plan with just enough machines for each period's work.</summary>
    /// <param name="flexibleShares">By station: the share of its work that goes to its most flexible type.</param>
    /// <param name="caution">Which demand to provide for, from 0 for the mean to 1 for the highest.</param>
    /// <param name="demandShare">The share of that demand to provide for.</param>
    private int[] MakePlan(double[] flexibleShares, double caution, bool neverSells, double demandShare = 1)
    {
        var typeCount = study.Types.Count;
        var plan = new int[decisions.Count * typeCount];
        for (var decision = 0; decision < decisions.Count; decision++)
        {
            var loads = LoadsByType(decision, flexibleShares, caution);
            var previous = decisions.Previous(decision);
            for (var type = 0; type < typeCount; type++)
            {
                var gene = decision * typeCount + type;
                var kept = neverSells && previous is not null ? plan[previous.Value * typeCount + type] : 0;
                var wanted = Math.Max(Math.Ceiling(demandShare * loads[type]), kept);
                plan[gene] = (int)Math.Min(wanted, study.Types[type].MaxCount);
            }

            var busyMachines = loads.Select((load, type) => Math.Min(demandShare * load, study.Types[type].MaxCount));
            SizeCrews(plan.AsSpan(decision * typeCount, typeCount), [.. busyMachines]);
        }

        space.Repair(plan, new Random(0));
        return plan;
    }

    /// <param name="busyMachines">By type: how many machines are at work on average.</param>
    private void SizeCrews(Span<int> counts, double[] busyMachines)
    {
        foreach (var requirement in crewRequirements)
        {
            var crew = study.Types[requirement.Crew];
            var busyMembers = requirement.OtherCallers.Sum(machine =>
                machine.Servers * AttendedShare(machine, crew.Id)
            );
            foreach (var type in requirement.CallingTypes)
                busyMembers += busyMachines[type] * AttendedShare(study.MachineTypeAt(type).Machine, crew.Id);

            counts[requirement.Crew] = (int)Math.Min(Math.Ceiling(busyMembers / CrewLoad), crew.MaxCount);
        }
    }

    /// <summary>The share of a busy machine's time that a member of a crew spends at it. Setups are left out.</summary>
    private static double AttendedShare(Machine machine, string crewId)
    {
        var shareOfCycle = Math.Min(machine.OperatorTime / machine.CycleTime?.Mean ?? 1, 1);
        var operating = machine.OperatedBy == crewId ? machine.Availability * shareOfCycle : 0;
        var repairing = machine.RepairedBy == crewId ? 1 - machine.Availability : 0;
        return operating + repairing;
    }

    /// <summary>How many machines of each type a decision's work would keep busy.</summary>
    private double[] LoadsByType(int decision, double[] flexibleShares, double caution)
    {
        var loads = new double[study.Types.Count];
        foreach (var requirement in requirements)
        {
            var product = study.Plant.Products[requirement.Product];
            var parts = PartsToProvideFor(decision, requirement.Product, caution);
            var flexibleShare = flexibleShares[requirement.Station];

            var types = LeastFlexibleFirst(requirement.Types);
            loads[types[0]] += Load(types[0], product, (1 - flexibleShare) * parts);
            loads[types[^1]] += Load(types[^1], product, flexibleShare * parts);
        }
        return loads;
    }

    private double PartsToProvideFor(int decision, int product, double caution)
    {
        var nodes = Array.ConvertAll(decisions.NodesOf(decision), node => study.Demand.Nodes[node]);
        var mean = nodes.Sum(node => node.Probability * node.Demand[product]) / nodes.Sum(node => node.Probability);
        var highest = nodes.Max(node => node.Demand[product]);
        return double.Lerp(mean, highest, caution);
    }

    /// <summary>Sorts the types that a plan may have by how many products they can make.</summary>
    private List<int> LeastFlexibleFirst(int[] types)
    {
        var allowed = types.Where(type => study.Types[type].MaxCount > 0);
        return [.. allowed.OrderBy(type => study.MachineTypeAt(type).Machine.Products?.Count ?? int.MaxValue)];
    }

    /// <summary>How many machines of a type it takes to make these parts in one period.</summary>
    private double Load(int type, Product product, double parts)
    {
        var machine = study.MachineTypeAt(type).Machine;
        var goodPartsPerCycle = machine.Batch.Max * machine.Availability * machine.Yield;
        var steps = study.StepsAt(study.MachineTypeAt(type).Station, product);
        var timePerPart = steps.Sum(step => (step.CycleTime ?? machine.CycleTime!).Mean / goodPartsPerCycle);
        return parts * timePerPart / study.PeriodLength;
    }
}
