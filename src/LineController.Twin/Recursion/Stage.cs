using LineController.Core.Model;

namespace LineController.Twin.Recursion;

/// <summary>One machine of a <see cref="SerialLine"/>, with the buffer before it and its policy's limits.</summary>
/// <param name="PlacesBefore">Null for the first machine, and for a buffer with no limit.</param>
/// <param name="Transport">The time that a part takes to get here from the machine before.</param>
internal sealed record Stage(
    Job Job,
    Machine Machine,
    int? PlacesBefore,
    Distribution? Transport,
    OperationLimits Limits
)
{
    public Operation Operation => Job.Operation;

    public Failures? Failures => Machine.Failures;

    /// <summary>Whether any of its times come from a recording, which has to be read in the order of events.</summary>
    public bool PlaysRecording
    {
        get
        {
            Distribution?[] times = [Job.CycleTime, Transport, Failures?.TimeToFail, Failures?.TimeToRepair];
            return times.Any(time => time is Distribution.Taped);
        }
    }

    public static Stage Of(Operation operation, Layout layout, ControlSettings settings)
    {
        var job = operation.Jobs[0];
        var buffer = operation.Inputs.Count > 0 ? operation.Inputs[0].Output : null;
        return new Stage(
            job,
            layout.Machines[job.Machine],
            PlacesBefore: buffer is { IsLimited: true } ? buffer.Places : null,
            Transport: buffer is null ? null : layout.Plant.Stations[operation.Station].Transport,
            settings.Policy.Rule().LimitsOf(operation, layout, settings)
        );
    }
}
