using Sparewatch.Core.Results;
using Sparewatch.Monitor.Replays;

namespace Sparewatch.Monitor.Tests.Replays;

public class AlarmDifferenceTests
{
    [Fact]
    public void An_alarm_that_the_other_model_lacks_has_no_twin_even_if_its_id_is_in_use()
    {
        Alarm On(string block, string id) => new(id, AlarmKind.Dangerous, "sat", block, "", DateTime.UnixEpoch);
        var (_, counterparts) = AlarmDifference.Between([On("a", "first"), On("b", "second")], [On("b", "first")]);
        Assert.Equal((null, "first"), (counterparts["first"], counterparts["second"]));
    }
}
