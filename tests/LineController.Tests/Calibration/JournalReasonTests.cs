using LineController.Core.Live;
using LineController.Service.Replays;
using LineController.Tests.Supervising;
using LineController.Twin.Calibration;

namespace LineController.Tests.Calibration;

/// <summary>Failure modes from the reasons in a journal.</summary>
[Trait("Tier", "Slow")]
public sealed class JournalReasonTests
{
    [Fact]
    public void Codes_get_their_names_an_operator_overrules_the_plc_and_a_planned_stop_is_no_failure()
    {
        using var night = new EmulatedNight(
            """
            demand: 0.02
            machines: [{id: M1, cycleTime: 20}, {id: M2, cycleTime: 20, buffer: 5}, {id: M3, cycleTime: 20, buffer: 5}]
            control: {hedgingPoint: {M1: 6, M2: 4, M3: 2}}
            """
        );
        for (var round = 0; round < 12; round++)
        {
            var start = 100 + 300 * round;
            night.RunTo(start).Stop("M2", 40, "17");
            night.RunTo(start + 100).Stop("M2", 10, "Sensor");
            night.RunTo(start + 200).Stop("M2", 60, "Cleaning");
        }
        var reported = night.RunTo(EmulatedNight.NightEnds + 30).ReportOfNight().Stops;
        var lastSensorStop = reported.Last(stop => stop.Reason == "Sensor");
        night.Loop.Apply(new ReasonGiven("M2", lastSensorStop.From.ToUnixTimeMilliseconds(), "17"));

        // The journal is saved anew when it is next asked for.
        File.Delete(night.Journal);
        night.RunTo(EmulatedNight.NightEnds + 35);

        var recorder = new HistoryRecorder(Playback.Of(night.Journal));
        Replay.Check(recorder.Watch(), TestContext.Current.CancellationToken);
        var history = recorder.Recording!.History.WithPlannedStops();
        var machine = Calibrator.Calibrate(history, history.Span).Machines[1];

        Assert.Equal(24, machine.Stoppages.Failures);
        Assert.Equal([("Tool broken", 13L), ("Sensor", 11L)], machine.Modes.Select(mode => (mode.Id, mode.Failures)));
        Assert.Equal(10, machine.Modes[1].TimeToRepair!.Mean.Mean, 1.0);
    }
}
