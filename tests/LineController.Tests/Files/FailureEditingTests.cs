namespace LineController.Tests.Files;

/// <summary>Writing failure modes into a line file that has one MTTF and MTTR, and the other way round.</summary>
public class FailureEditingTests
{
    private const string Head = "line: a\ndemand: 0.1\nmachines:\n";

    private static readonly Failures Single = new(new Distribution.Exponential(7), new Distribution.Exponential(3));

    private static readonly Failures TwoModes = Failures.OfModes([
        new FailureMode("jam", new Distribution.Exponential(10), new Distribution.Exponential(1)),
        new FailureMode("motor", new Distribution.Exponential(100), new Distribution.Exponential(20)),
    ]);

    [Theory]
    [InlineData("- {id: M1, mttf: 5, mttr: 2, cycleTime: 1}")]
    [InlineData("- {id: M1, cycleTime: 1, MTTF: 5, mttr: {distribution: constant, mean: 2}}")]
    [InlineData("- {mttf: 5, mttr: 2, id: M1, cycleTime: 1}")]
    [InlineData("- {id: M1, cycleTime: 1, # kept,\n   mttf: 5, mttr: 2}")]
    [InlineData("- mttf: 5\n  id: M1\n  cycleTime: 1\n  mttr: 2 # kept")]
    [InlineData("- id: M1\n  cycleTime: 1\n  mttf: 5 # kept\n  mttr:\n    distribution: constant\n    mean: 2")]
    [InlineData("- id: M1\r\n  mttf: 5\r\n  mttr: 2\r\n  cycleTime: 1\r\n")]
    [InlineData("- id: M1\n  failures:\n  - {id: a, mttf: 5, mttr: 2}\n  cycleTime: 1 # kept")]
    [InlineData("- id: M1\n  cycleTime: 1\n  failures:\n    - id: a\n      mttf: 5\n      mttr: 2\n# kept")]
    [InlineData("- {id: S, machines: [{id: M1, cycleTime: 1, mttf: 5, mttr: 2}, {id: M2, cycleTime: 1}]}")]
    [InlineData("- &m {id: M1, cycleTime: 1, mttf: 5, mttr: 2}\n- {<<: *m, id: M2}\n- {<<: *m, id: M3, mttf: 9}")]
    [InlineData("- &m {id: M0, cycleTime: 1, mttf: 5, mttr: 2}\n- <<: *m\n  id: M1\n  mttf: 6\n  mttr: 1")]
    [InlineData("- &m {id: M0, cycleTime: 1, failures: [{id: a, mttf: 5, mttr: 2}]}\n- {<<: *m, id: M1}")]
    public void One_machine_changes_form_and_back_and_the_others_and_the_comments_stay(string machines)
    {
        foreach (var steps in new[] { new[] { TwoModes, Single, TwoModes }, [Single, TwoModes] })
        {
            var text = Head + machines;
            var othersBefore = FailuresOfOthers(text);
            foreach (var failures in steps.SkipWhile(step => KeepsForm(text, step)))
            {
                text = WithFailuresOfM1(text, failures);

                Assert.Equal(Describe(failures), Describe(FailuresOfM1(text)));
                Assert.Equal(othersBefore, FailuresOfOthers(text));
                Assert.Equal(machines.Contains("# kept"), text.Contains("# kept"));
            }
        }
    }

    [Fact]
    public void Modes_take_the_place_of_the_keys_that_they_replace_and_of_older_modes()
    {
        const string Kept = $"{Head}- id: M1\n  cycleTime: 1\n";
        const string Expected =
            $"{Kept}  failures: [{{id: jam, mttf: 10min, mttr: 60s}}, {{id: motor, mttf: 100min, mttr: 20min}}]\n";

        Assert.Equal(Expected, WithFailuresOfM1($"{Kept}  mttf: 5\n  mttr: 2\n", TwoModes));
        Assert.Equal(Expected, WithFailuresOfM1($"{Kept}  failures:\n  - {{id: a, mttf: 5, mttr: 2}}\n", TwoModes));
    }

    [Fact]
    public void A_table_of_machines_comes_into_the_file_with_modes_in_place_of_its_columns()
    {
        using var folder = new TempFolder();
        folder.Write("machines.csv", "id,cycleTime,MTTF,MTTR\nM1,1,5,2\n");
        var file = LineFile.Load(folder.Write("line.yaml", "line: a\ndemand: 0.1\nmachines: machines.csv\n"));

        var changed = file.Plant.WithMachines(machine => machine with { Failures = TwoModes });

        Assert.Equal(Describe(TwoModes), Describe(FailuresOfM1(LineFileEditor.Apply(file, changed, folder.Root))));
    }

    private static string WithFailuresOfM1(string text, Failures failures)
    {
        var file = LineFile.Parse(text);
        var changed = file.Plant.WithMachines(m => m.Id == "M1" ? m with { Failures = failures } : m);
        return LineFileEditor.Apply(file, changed, ".");
    }

    private static bool KeepsForm(string text, Failures next) =>
        (FailuresOfM1(text)!.Modes.Count > 0) == (next.Modes.Count > 0);

    private static Failures? FailuresOfM1(string text) =>
        Lines.Parse(text).Machines.Single(machine => machine.Id == "M1").Failures;

    private static List<string> FailuresOfOthers(string text) =>
        [.. Lines.Parse(text).Machines.Where(machine => machine.Id != "M1").Select(other => Describe(other.Failures))];

    private static string Describe(Failures? failures)
    {
        var modes = string.Join(' ', failures?.Modes ?? []);
        return $"{failures?.TimeToFail.Mean:0.###} {failures?.TimeToRepair.Mean:0.###} {modes}";
    }
}
