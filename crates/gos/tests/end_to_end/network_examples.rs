//! Each example that is a network is simulated, and what it sends is compared with an independent crate or with
//! arithmetic in floats.

use std::f64::consts::TAU;

use etherparse::{LaxNetSlice, LaxSlicedPacket, PacketBuilder, VlanId};
use gos::Compiler;
use gos::sim::{Simulation, lint};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::samples::{assert_near, noise};
use crate::support::repository;

/// The cycles at full rate, and the bits of each item of `outputs`, on which the interpreter and the Verilog agree.
fn simulate<const N: usize>(name: &str, csv: &str, outputs: [&str; N]) -> (u64, [Vec<u64>; N]) {
    let compiler = Compiler::new().monitors(true);
    let design = compiler.read_file(repository(&format!("examples/{name}.pia"))).unwrap();
    assert_eq!(design.warnings, []);
    let network = design.network().unwrap();
    let items = network.read_items("items.csv", csv.as_bytes()).unwrap();
    let (build, traffic) = (compiler.build_network(network).unwrap(), network.run(&items).unwrap());
    let summary = Simulation::default().run_network(network, &build, &[], &items).unwrap();
    assert_eq!(summary.warnings, []);
    lint(build.verilog(), "top", &[]).unwrap();
    let sent =
        |output| traffic.items(output).unwrap().map(|item| item.unwrap().try_into().unwrap()).collect();
    (summary.cycles, outputs.map(sent))
}

/// A CSV file whose last column is a setting.
fn with_setting(heading: &str, rows: impl Iterator<Item = String>, setting: u32) -> String {
    let cells = [setting.to_string()].into_iter().chain(std::iter::repeat(String::new()));
    rows.zip(cells).fold(format!("{heading}\n"), |csv, (row, cell)| csv + &row + "," + &cell + "\n")
}

/// Each value of `bits` bits, with a bit above it that marks the last.
fn framed(values: impl ExactSizeIterator<Item = u64>, bits: u32) -> impl Iterator<Item = u64> {
    let count = values.len();
    values.enumerate().map(move |(at, value)| value | u64::from(at + 1 == count) << bits)
}

const PORT: u16 = 0x1234;

fn ethernet_frames() -> Vec<Vec<u8>> {
    let ethernet = || PacketBuilder::ethernet2([2; 6], [4; 6]);
    let ipv4 = || ethernet().ipv4([10, 0, 0, 1], [10, 0, 0, 2], 64);
    let tagged =
        || ethernet().single_vlan(VlanId::try_new(7).unwrap()).ipv4([10, 0, 0, 1], [10, 0, 0, 2], 64);
    let mut frames = Vec::new();
    for (builder, port) in [(ipv4(), PORT), (tagged(), PORT), (ipv4(), PORT ^ 1), (tagged(), PORT ^ 0x100)] {
        frames.push(Vec::new());
        builder.udp(PORT, port).write(frames.last_mut().unwrap(), b"payload").unwrap();
    }
    let (mut tcp, mut ipv6) = (Vec::new(), Vec::new());
    ipv4().tcp(PORT, PORT, 0, 0).write(&mut tcp, &[]).unwrap();
    ethernet().ipv6([1; 16], [2; 16], 64).udp(PORT, PORT).write(&mut ipv6, &[]).unwrap();
    let (plain, tagged) = (frames[0].clone(), frames[1].clone());
    let changed = |at: usize, byte: u8| [&plain[..at], &[byte], &plain[at + 1..]].concat();
    let longest_options =
        [&tagged[..18], &[0x4f, 0, 0, 75], &tagged[22..38], &[1; 40], &tagged[38..]].concat();
    // Another protocol, another version, a header that is too short, and a first and a later fragment.
    frames.extend([changed(13, 6), changed(14, 0x55), changed(14, 0x44), changed(20, 0x20), changed(21, 1)]);
    frames.extend([1, 13, 30, 37].map(|length| plain[..length].to_vec()));
    frames.extend([tcp, ipv6, longest_options, plain]);
    frames
}

fn is_for_the_port(frame: &[u8]) -> bool {
    let Ok(LaxSlicedPacket { net: Some(LaxNetSlice::Ipv4(ip)), .. }) = LaxSlicedPacket::from_ethernet(frame)
    else {
        return false;
    };
    ip.header().fragments_offset().value() == 0
        && ip.payload().ip_number == etherparse::IpNumber::UDP
        && etherparse::UdpHeaderSlice::from_slice(ip.payload().payload)
            .is_ok_and(|udp| udp.destination_port() == PORT)
}

#[test]
fn udp_filter_passes_the_frames_that_etherparse_picks_and_keeps_up_with_the_wire() {
    // The check sequence, the gap and the preamble, during which a MAC delivers nothing.
    const IDLE_BYTES: usize = 4 + 12 + 8;
    let beats = |frame: &Vec<u8>| Vec::from_iter(framed(frame.iter().map(|&byte| byte.into()), 8));
    let frames = ethernet_frames();
    let rows = frames.iter().flat_map(beats).map(|beat| format!("{},{}", beat & 0xff, beat >> 8));
    let (cycles, [sent]) =
        simulate("udp_filter", &with_setting("rx.data,rx.last,udp_port", rows, PORT.into()), ["tx"]);
    let wanted = Vec::from_iter(frames.iter().filter(|frame| is_for_the_port(frame)));
    assert_eq!(wanted.len(), 5);
    assert_eq!(sent, Vec::from_iter(wanted.into_iter().flat_map(beats)));
    assert!(
        cycles as usize <= frames.iter().map(|frame| frame.len() + IDLE_BYTES).sum::<usize>(),
        "{cycles} cycles"
    );
}

/// Convolves, and keeps the last of each `step` results.
fn decimated(signal: &[f64], taps: &[f64], step: usize) -> Vec<f64> {
    let output = |now: usize| signal[..=now].iter().rev().zip(taps).map(|(sample, tap)| sample * tap).sum();
    (step - 1..signal.len()).step_by(step).map(output).collect()
}

#[test]
fn receiver_follows_a_mixer_and_convolutions_in_floats_at_a_sample_in_each_cycle() {
    // A multiple of the step of the oscillator's table, so that only amplitudes are rounded.
    const TUNING: u32 = 201 << 14;
    let angle = |now: usize| TAU * now as f64 * f64::from(TUNING) / f64::from(1 << 24);
    let tone = |now: usize| (1500.0 * (1.02 * angle(now)).cos()) as i64;
    let samples =
        Vec::from_iter(noise(480, 1, -500..500).iter().enumerate().map(|(now, run)| tone(now) + run[0]));
    let csv = with_setting("samples,tuning", samples.iter().map(i64::to_string), TUNING);
    let (cycles, [sent]) = simulate("receiver", &csv, ["baseband"]);
    assert!(sent.len() == 30 && cycles <= 500, "{} items in {cycles} cycles", sent.len());

    let half_band = [-1.0, 0.0, 9.0, 16.0, 9.0, 0.0, -1.0].map(|tap| tap / 32.0);
    for (low, carrier) in [(0, f64::cos as fn(f64) -> f64), (16, |angle| -angle.sin())] {
        let mix = |(now, &sample): (usize, &i64)| sample as f64 * carrier(angle(now)) * 2047.0 / 2048.0;
        let mixed = Vec::from_iter(samples.iter().enumerate().map(mix));
        let slow = [1, 1, 8].iter().fold(mixed, |signal, &step| decimated(&signal, &[0.25; 8], step));
        for (item, exact) in sent.iter().zip(decimated(&slow, &half_band, 2)) {
            assert_near(((item >> low) as i16).into(), exact, 4.0);
        }
    }
}

/// Pixels that draw every kind of chunk from an encoder.
fn picture(count: usize, random: &mut StdRng) -> Vec<[u8; 4]> {
    let mut pixels = vec![[0, 0, 0, 255]; 3];
    while pixels.len() < count {
        let last @ [r, g, b, a] = pixels[pixels.len() - 1];
        let mut near = |part: u8, reach: i8| part.wrapping_add_signed(random.random_range(-reach..reach));
        let (close, further) =
            ([near(r, 2), near(g, 2), near(b, 2), a], [near(r, 6), near(g, 6), near(b, 6), a]);
        let recent = pixels[pixels.len() - random.random_range(1..4)];
        let opaque = [random.random(), random.random(), random.random(), a];
        pixels.push([last, close, further, recent, opaque, random.random()][random.random_range(0..6)]);
    }
    pixels
}

#[test]
fn qoi_decodes_what_the_qoi_crate_encodes() {
    let mut random = StdRng::seed_from_u64(7);
    // An encoder finds a transparent black pixel in the fresh table, where the image before has left another.
    let images = [
        (12, [picture(119, &mut random), vec![[64, 0, 0, 0]]].concat()),
        (10, [vec![[0; 4]; 70], picture(30, &mut random)].concat()),
    ];
    let size = |(width, pixels): &(u32, Vec<[u8; 4]>)| (*width, pixels.len() as u32 / width);
    let files =
        images.iter().flat_map(|image| qoi::encode_to_vec(image.1.concat(), image.0, size(image).1).unwrap());
    let csv = files.fold("file\n".to_owned(), |csv, byte| csv + &format!("{byte}\n"));
    let (_, [sizes, sent]) = simulate("qoi", &csv, ["sizes", "pixels"]);
    let pixels = images
        .iter()
        .flat_map(|image| framed(image.1.iter().map(|&pixel| u32::from_le_bytes(pixel).into()), 32));
    assert_eq!(
        sizes,
        images.each_ref().map(size).map(|(width, height)| u64::from(width) | u64::from(height) << 32)
    );
    assert_eq!(sent, Vec::from_iter(pixels));
}

#[test]
fn a_process_that_is_slow_says_why() {
    let sandbox = crate::support::Sandbox::new(&[
        ("pairs.pia", "input a: u8\noutput b: u8\nprocess add = send(b, receive(a) + receive(a))"),
        ("cube.pia", "output b: u32\nstate x: u32 = 3\nprocess cube = x := !x * !x * !x; send(b, !x)"),
    ]);
    let summary = sandbox.gos("build pairs.pia -o pairs.v").succeeds();
    assert!(
        summary.contains("II 2, depth 1; the II is set by transfers that must follow one another"),
        "{summary}"
    );
    sandbox
        .gos("build cube.pia -o cube.v --ii 1")
        .fails(1, &["loop through x", "would work; or ask for a slower"]);
}
