using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Integration.Tests.Service;

public sealed class SampleBufferTests
{
    private readonly SampleBufferPool _pool = new();
    private readonly AcknowledgementQueue _queue = new();

    [Fact]
    public void Samples_stay_as_they_are_until_stored_and_few_buffers_serve_many_messages()
    {
        var random = new Random(1);
        var waiting = new List<Message>();
        var buffers = new HashSet<AssetSample[]>();

        for (var number = 0; number < 2000; number++)
        {
            waiting.Add(Post(number, samples: random.Next(1, 200)));
            buffers.Add(waiting[^1].Samples.Array);
            if (waiting.Count > 30)
            {
                var message = waiting[random.Next(3)];
                AssertIntact(message);
                message.Receipt.Stored();
                waiting.Remove(message);
            }
        }

        Assert.InRange(buffers.Count, 2, 10);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(SampleBufferPool.SamplesInBuffer + 1)]
    public void A_dropped_message_is_never_overwritten(int samples)
    {
        var dropped = Post(number: -1, samples);
        dropped.Receipt.Dropped();

        for (var number = 0; number < 100; number++)
        {
            Post(number, samples: 500).Receipt.Stored();
        }

        AssertIntact(dropped);
    }

    private static void AssertIntact(Message message) =>
        Assert.All(message.Samples, held => Assert.Equal(message.Number, held.Sample.Value));

    private Message Post(int number, int samples)
    {
        var buffer = _pool.Rent(samples);
        var held = buffer.Add([
            .. Enumerable.Repeat(new AssetSample("sat", new Sample("v", default, number)), samples),
        ]);
        return new Message(number, held, _queue.Add(new AwaitableAcknowledger(), parts: 1, samples, buffer));
    }

    private sealed record Message(int Number, ArraySegment<AssetSample> Samples, IAcknowledger Receipt);
}
