using CsCheck;
using LineController.Core.Live;
using LineController.Planning;
using LineController.Planning.Buffers;
using LineController.Planning.Investment;
using LineController.Planning.Releases;
using LineController.Service.Journal;
using LineController.Service.Lines;
using LineController.Service.Replays;
using LineController.Service.Sites;
using LineController.Tests.Logs;
using LineController.Twin.Calibration;
using LineController.Twin.Logs;

namespace LineController.Tests.Faults;

/// <summary>Every kind of file that users give is spoilt at random. Each mutant has to be read or refused.</summary>
[Trait("Tier", "Slow")]
public sealed class MutatedFileTests : IDisposable
{
    private const int UsualCount = 300;
    private const long StartMicroseconds = 1_800_000_000_000_000;

    private const string LineWithEveryKey = """
        line: all
        timeUnit: minute
        failureClock: calendar
        costs: {wip: 1, stock: 2, backlog: 10}
        machines:
          - &usual {id: M1, cycleTime: {distribution: gamma, mean: 30s, sd: 3s}, mttf: 10, mttr: 2, servers: 2}
          - {<<: *usual, id: M2, buffer: 4, setup: 2, setups: [{from: A, to: B, time: 7}], dispatch: priority}
          - {id: mill, buffer: 9, machines: [{id: M3, cycleTime: 1, products: [A]}, {id: M4, cycleTime: 2}]}
          - {id: M5, cycleTime: 0.1, yield: 99%, batch: {min: 1, max: 3}}
        products:
          - {id: A, demand: [{from: 0, rate: 6/h}, {from: 8h, rate: 3/h}], priority: 1, route: [M1, M2, M1, mill]}
          - {id: B, branches: [[M1], [M2]], route: [{machine: mill, cycleTime: 2}, M5]}
        orders: [{product: B, quantity: 10, release: 0, due: 2d}]
        releases: [{product: B, quantity: 9, at: 0, every: 1d, until: 2w}]
        control: {policy: conwip, cap: 12, lead: 2, permitTtl: 5s, silence: 15s}
        """;

    private const string StudyWithDemandTree = """
        study: capacity
        line: line.yaml
        period: 1h
        catalogue: [{id: M1, price: 1000, tolerance: 0.1, bias: 0.01}, {id: M2, price: 2000, age: 2}]
        limits: {shortfallRisk: 5%, utilisation: 90%, quality: 0.1}
        demand: {tree: [{fixture: 19, then: [{probability: 25%, fixture: 15}, {probability: 75%, fixture: 24}]}]}
        quality:
          parameters: {length: {station: M1, nominal: 100}}
          responses: [{name: power, formula: 170 + sqrt(length) ^ 2, weight: 2}]
        plans: {mine: [[1, 1], [2, 1]]}
        """;

    private const string TableOfMachines = """
        Line 4
        Machine;Cycle time (s);MTTF (h);MTTR (min);Buffer;Yield
        Saw;30;1,5;2;;
        "Lathe";45;;;6;98%

        """;

    private readonly TempFolder folder = new();

    public MutatedFileTests()
    {
        var config = Repository.Path("config");
        Directory.CreateDirectory(folder["studies"]);
        foreach (var path in Directory.GetFiles(config, "*.yaml", SearchOption.AllDirectories))
        {
            var name = Path.GetRelativePath(config, path);
            if (Path.GetDirectoryName(name) != "sites")
                File.Copy(path, folder[name]);
        }

        foreach (var path in Directory.GetFiles(Repository.Path("tests", "fixtures", "version-1")))
            File.Copy(path, folder[Path.GetFileName(path)]);
        folder.Write("all.yaml", LineWithEveryKey);
        folder.Write("tree.yaml", StudyWithDemandTree);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("all.yaml")]
    [InlineData("line.yaml")]
    [InlineData("two-shifts.yaml")]
    public void A_line_file_is_refused_or_can_be_controlled(string name)
    {
        Mutate(name, UsualCount, () =>
        {
            var configured = new Configured(LineFile.Load(folder[name]).Source);
            var line = new LiveLine(Retuner.Meanwhile(configured, null));
            foreach (var machine in line.Layout.Machines)
                line.Apply(StartMicroseconds, new MachineStatus(machine.Id) { Started = 0 });
            line.Apply(line.NextTick!.Value, new Tick());
            Assert.NotEqual("waiting", LineView.Of(line).Phase);
        });
    }

    [Theory]
    [InlineData("machines.csv")]
    [InlineData("machines.xlsx")]
    public void A_table_of_machines_is_read_or_refused(string name)
    {
        object?[][] rows =
        [
            ["Machine", "Cycle time (s)", "Buffer"],
            ["Saw", 30, null],
            ["Lathe", 45, 6],
        ];
        folder.Write("machines.xlsx", Workbooks.Of(("Line", rows)));
        folder.Write("machines.csv", TableOfMachines);
        var line = folder.Write("table.yaml", $"{{line: test, timeUnit: minute, demand: 1, machines: {name}}}");

        Mutate(name, UsualCount, () => LineFile.Load(line));
    }

    [Fact]
    public void A_site_file_is_read_or_refused()
    {
        var plant = LineFile.Load(folder["line.yaml"]).Plant;
        Mutate("site.yaml", 2 * UsualCount, () => SiteFile.Load(folder["site.yaml"], [plant], []));
    }

    [Fact]
    public void A_site_file_of_polled_devices_is_read_or_refused()
    {
        const string Polled = """
            mode: control
            sources:
              box: {modbus: "10.0.0.7:502", unit: 3, wordOrder: lowFirst, interval: 50ms, timeout: 1s}
              cpu: {s7: 10.0.0.8, rack: 0, slot: 2}
            lines:
              test:
                M1:
                  source: box
                  stackLight: {red: {register: "holding:0x10", bit: 2}, green: "discrete:1", hold: 2s}
                  partSensor: {register: "coil:7", unit: 4, inverted: true}
                  permit: {mayLoad: "coil:0", watchdog: {register: "holding:20", type: uint32}}
                M2:
                  source: cpu
                  state: {fault: E0.1, running: DB10.DBX0.2}
                  started: {address: "%MD20", type: dint}
                  permit: {loadUntil: DB10.DBD4, seq: DB10.DBW8, product: {address: DB10.DBB10, type: string, length: 8}}
            """;
        var path = folder.Write("polled.yaml", Polled);
        var plant = Lines.Case5(1, [5], machines: 2);
        Assert.Equal(2, SiteFile.Load(path, [plant], []).Machines.Count);

        Mutate("polled.yaml", 2 * UsualCount, () => SiteFile.Load(path, [plant], []));
    }

    [Theory]
    [InlineData("studies/ramos.yaml")]
    [InlineData("capacity.yaml")]
    [InlineData("tree.yaml")]
    public void A_capacity_study_is_read_or_refused(string name) =>
        Mutate(name, UsualCount, () => CapacityStudyReader.Load(folder[name], [], []));

    [Theory]
    [InlineData("releases.yaml")]
    [InlineData("functions.json")]
    public void A_release_study_is_read_or_refused(string name)
    {
        Mutate(name, UsualCount, () =>
        {
            var study = ReleaseStudyReader.Load(folder["releases.yaml"], null, [], []);
            FunctionsFile.Read(folder["functions.json"], study);
        });
    }

    [Fact]
    public void A_buffer_study_is_read_or_refused()
    {
        var path = folder["buffers.yaml"];
        Mutate("buffers.yaml", UsualCount, () => BoundsStudy.Read(StudyFile.Require(path, "buffers", [])));
    }

    [Fact]
    public void A_table_of_times_is_read_or_refused()
    {
        folder.Write("times.csv", "Part,Saw,Lathe\n1,0.4,0.5\n2,0.3,0.7\n3,1.2,0.1\n");
        Mutate("times.csv", UsualCount, () => TimesTable.Read(folder["times.csv"], null, []));
    }

    [Theory]
    [MemberData(nameof(ImportTests.Forms), MemberType = typeof(ImportTests))]
    public void A_log_is_refused_or_can_be_calibrated(string form)
    {
        folder.Write("log", ImportTests.Saved[form]());
        Mutate("log", 40, () =>
        {
            var history = LogImporter.Import([folder["log"]], new LogOptions()).History;
            Calibrator.Calibrate(history, history.Span);
        });
    }

    [Fact]
    public void A_journal_with_flipped_bits_is_refused_or_resumes_from_a_true_state()
    {
        File.Copy(folder["journal.db"], folder["sound.db"]);
        using var sound = new JournalReader(folder["sound.db"]);
        Mutate("journal.db", UsualCount, Mutation.BitFlips, () =>
        {
            using var journal = new JournalReader(folder["journal.db"]);
            var (line, last) = journal.Recover()!.Value;
            var trueLine = sound.Recover(last)!.Value.Line;
            Assert.Equal(JournalJson.Write(trueLine.Snapshot()), JournalJson.Write(line.Snapshot()));
            Replay.Check(folder["journal.db"]);
        });
    }

    private void Mutate(string name, int count, Action read) => Mutate(name, count, Mutation.Edits, read);

    /// <summary>Writes each mutant in the place of the named file, and has it read.</summary>
    private void Mutate(string name, int count, Gen<Mutation> mutations, Action read)
    {
        var sound = File.ReadAllBytes(folder[name]);
        Mutants.AssertReadOrRefused<InputException>(sound, count, mutations, mutant =>
        {
            folder.Write(name, mutant);
            read();
        });
    }
}
