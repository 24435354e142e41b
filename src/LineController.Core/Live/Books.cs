using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// The one way to change where a live line's parts are believed to be. It keeps the controller and the line's own
/// tallies in step, and leaves a <see cref="Correction"/> for every change that no counter asked for.
/// </summary>
internal sealed class Books(LiveLine line)
{
    private readonly List<Correction> corrections = [];

    private Controller Controller => line.Controller!;

    /// <summary>Hands out the corrections that have been made since the last call.</summary>
    public Correction[] TakeCorrections()
    {
        Correction[] taken = [.. corrections];
        corrections.Clear();
        return taken;
    }

    /// <summary>
    /// Books parts in the order in which a machine moves them: what was on it leaves before it loads.
    /// </summary>
    public void Move(Job job, Movement movement)
    {
        var counters = line.CountersOf(job);
        var leavingFirst = Math.Clamp(movement.Finished, 0, Math.Max(counters.InWork, 0));
        if (leavingFirst > 0)
            Controller.Finished(job.Index, leavingFirst);
        if (movement.Started > 0)
            Controller.Started(job.Index, movement.Started);
        if (movement.Finished != leavingFirst)
            Controller.Finished(job.Index, movement.Finished - leavingFirst);
        if (movement.Scrapped > 0)
            Controller.Scrapped(job.Index, movement.Scrapped);
        if (movement.Reworked > 0)
            SendBack(job, movement.Reworked);

        counters.InWork += movement.Started - movement.Finished - movement.Rejected;
        counters.MovedAt = line.State.Worked;
        if (movement.Started > 0)
        {
            counters.LoadedAt = line.State.Worked;
            counters.PassedOver.Clear();
        }

        line.BufferAfter(job.Operation).Arrivals += movement.Finished;
        for (var i = 0; i < job.Operation.Inputs.Count; i++)
            line.BufferAfter(job.Operation.Inputs[i]).Departures += movement.Started;
    }

    /// <summary>Books parts that have gone past a step.</summary>
    public void Skip(Operation operation, int parts)
    {
        Controller.Skipped(operation.Index, parts);
        line.BufferAfter(operation.Inputs[0]).Departures += parts;
        line.BufferAfter(operation).Arrivals += parts;
    }

    /// <summary>Books loads or finishes that have happened, and that the machine's counters have missed.</summary>
    public void MoveUncounted(Job job, Movement movement, string reason)
    {
        Move(job, movement);
        var parts = Math.Max(movement.Started, movement.Finished);
        Note(MachineId(job), Correction.Uncounted, parts, reason, job.Operation);
    }

    /// <summary>More parts wait after the operation than were counted. Or fewer, and those are made again.</summary>
    public void CorrectLevel(Operation operation, long parts, string reason)
    {
        Controller.FoundWaiting(operation.Index, parts);
        line.BufferAfter(operation).ForgetEvidence();
        var station = line.Layout.Plant.Stations[operation.Next!.Station];
        Note(station.Id, Correction.Level, parts, reason, operation);
    }

    /// <summary>More parts are on the job's machine than were counted. Or fewer, and those are made again.</summary>
    public void CorrectInWork(Job job, int parts, string reason)
    {
        Controller.FoundInWork(job.Index, parts);
        line.CountersOf(job).InWork += parts;
        Note(MachineId(job), Correction.InWork, parts, reason, job.Operation);
    }

    /// <summary>Changes a product's surplus. What was made stays as it is, so the change is booked as demand.</summary>
    public void CorrectStock(int product, double parts, string reason)
    {
        Controller.AddDemand(product, -parts);
        var id = line.Layout.Plant.Products[product].Id;
        corrections.Add(new Correction(id, Correction.Stock, (long)Math.Round(parts), reason));
    }

    public void NoteReset(int machine, long partsSince, string reason) =>
        corrections.Add(new Correction(line.Layout.Machines[machine].Id, Correction.Reset, partsSince, reason));

    private void SendBack(Job job, int parts)
    {
        // The line file may have been changed to no rework since the counter was first read.
        if (job.Operation.ReworkTo is not { } target)
        {
            Controller.Scrapped(job.Index, parts);
            return;
        }

        Controller.Reworked(job.Index, parts);
        foreach (var input in target.Inputs)
            line.BufferAfter(input).Arrivals += parts;
    }

    private string MachineId(Job job) => line.Layout.Machines[job.Machine].Id;

    private void Note(string subject, string what, long parts, string reason, Operation operation) =>
        corrections.Add(new Correction(subject, what, parts, reason, line.Layout.IsSerial ? null : operation.Name));
}
