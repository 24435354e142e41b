using System.Text;
using LineController.Benchmarks.Policies.Optimum;

namespace LineController.Benchmarks.Policies;

/// <summary>Lines of two and three machines whose times are all exponential, so that their optimum is known.</summary>
internal static class SmallLines
{
    private static readonly Truncation ForTwoMachines = new(MostWip: 50, LowestLevel: -88, HighestLevel: 39);

    // The states grow with the square of the WIP here.
    private static readonly Truncation ForThreeMachines = new(MostWip: 24, LowestLevel: -35, HighestLevel: 24);

    public static IEnumerable<BenchmarkPlant> All =>
        [
            Line("small-2-even", new(0.75, Mttf: 40, Mttr: 3), new(0.75, Mttf: 40, Mttr: 3)),
            Line("small-2-early", new(0.78, Mttf: 40, Mttr: 4), new(0.5, Mttf: 40, Mttr: 1)),
            Line("small-2-late", new(0.45, Mttf: 40, Mttr: 1), new(0.82, Mttf: 40, Mttr: 2)),
            Line("small-2-late-long-repairs", new(0.5, Mttf: 40, Mttr: 1), new(0.7, Mttf: 40, Mttr: 6)),
            Line("small-3-even", new(0.7), new(0.7), new(0.7)),
            Line("small-3-middle", new(0.45), new(0.7, Mttf: 25, Mttr: 2.5), new(0.45)),
            Line("small-3-late", new(0.45), new(0.45), new(0.7, Mttf: 25, Mttr: 2.5)),
        ];

    private static BenchmarkPlant Line(string name, params MachineFigures[] machines)
    {
        var text = new StringBuilder($"line: {name}\nfailureClock: operating\ndemand: 1\nmachines:\n");
        foreach (var (index, machine) in machines.Index())
        {
            var cycle = $"{{distribution: exponential, mean: {machine.Load * machine.Availability:0.####}}}";
            var failures = machine.Mttr > 0 ? $", mttf: {machine.Mttf}, mttr: {machine.Mttr}" : "";
            text.Append(null, $"  - {{id: M{index + 1}, cycleTime: {cycle}{failures}}}\n");
        }

        return new BenchmarkPlant(name, text.ToString())
        {
            Truncation = machines.Length == 2 ? ForTwoMachines : ForThreeMachines,
            IsUneven = machines.Distinct().Count() > 1,
        };
    }

    /// <param name="Load">The share of time for which it works or is repaired.</param>
    /// <param name="Mttr">Zero for a machine that never fails.</param>
    private sealed record MachineFigures(double Load, double Mttf = 0, double Mttr = 0)
    {
        public double Availability => Mttr > 0 ? Mttf / (Mttf + Mttr) : 1;
    }
}
