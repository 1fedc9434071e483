//! `Multiplier`, beside the command.

use std::time::Duration;

use shiftadd::{BigInt, InputFormat, Language, Multiplier, OutputFormat, Overflow, Proof, Reset, Rounding};

use crate::support::{Scratch, assert_holds};

fn multiplier() -> Multiplier {
    let constants = [463334903173i64, -2795].map(BigInt::from);
    Multiplier::new(&constants, InputFormat::unsigned(12).unwrap()).strategy("search,effort=0.1".parse().unwrap())
}

#[test]
fn each_setting_gives_the_text_that_its_flag_does() {
    let cases = [
        (multiplier(), ""),
        (multiplier().seed(5), "--seed 5"),
        (multiplier().pipeline(2).enable(true), "--pipeline 2 --enable"),
        (multiplier().clock_mhz(90.0).max_latency(3).target("ice40"), "--clock 90 --max-latency 3 --target ice40"),
        (multiplier().valid(true).reset(Reset::Async), "--valid --reset async"),
        (multiplier().input_register(false).language(Language::Vhdl), "--no-input-register --language vhdl"),
        (multiplier().output_register(false), "--no-output-register"),
    ];
    let texts = std::thread::scope(|scope| {
        cases.each_ref().map(|(it, _)| scope.spawn(|| it.build("m").unwrap().text)).map(|it| it.join().unwrap())
    });
    for (text, (_, flags)) in texts.iter().zip(&cases) {
        let emit = format!("emit 463334903173 -2795 --input-width 12 -s search,effort=0.1 --module m {flags}");
        assert_eq!(*text, Scratch::new().run(&emit).ok(), "{flags}");
    }
    let long = Multiplier::new(&[BigInt::from(3).pow(90)], InputFormat::unsigned(12).unwrap());
    let long = long.strategy("search,effort=0.1".parse().unwrap());
    assert_ne!(long.build("m").unwrap().text, long.seed(5).build("m").unwrap().text);
}

#[test]
fn bad_settings_get_the_messages_of_the_command() {
    let cases = [
        (multiplier().reset(Reset::Sync), "needs --valid"),
        (multiplier().max_latency(3), "max-latency needs a clock"),
        (multiplier().clock_mhz(f64::NAN), "clock must be"),
        (multiplier().clock_mhz(100.0).pipeline(1), "give one of them"),
        (multiplier().clock_mhz(2000.0), "out of reach"),
        (Multiplier::new(&[], InputFormat::signed(8).unwrap()), "no constants"),
    ];
    for (multiplier, part) in cases {
        assert_holds(&multiplier.build("m").unwrap_err().to_string(), &[part]);
    }
}

#[test]
fn a_module_tells_its_ports_and_is_proved_from_its_text() {
    let controlled = multiplier().time_limit(Duration::ZERO).enable(true).valid(true).reset(Reset::Sync);
    for (language, register, broken) in
        [(Language::Verilog, "n0 <= x;", "n0 <= x | 2;"), (Language::Vhdl, "unsigned(x)", "unsigned(not x)")]
    {
        let mut module = controlled.clone().language(language).build("Scale").unwrap();
        let ports = module.inputs.iter().chain(&module.outputs).map(|it| (it.name.as_str(), it.width, it.signed));
        assert_eq!(Vec::from_iter(ports), [("x", 12, false), ("y0", 51, false), ("y1", 25, true)]);
        assert_eq!(module.prove().unwrap(), Proof::Proved);
        module.text = module.text.replacen(register, broken, 1);
        assert_holds(&module.prove().unwrap_err().to_string(), &["wrong product: for x = "]);
    }
}

#[test]
fn matrices_filters_and_dividers_are_those_of_the_command() {
    let (signed, unsigned) = (InputFormat::signed(9).unwrap(), InputFormat::unsigned(7).unwrap());
    let rows = [[8, -1], [4089, -511]].map(|row| row.map(BigInt::from));
    let clamped = OutputFormat::new(Some(11), 4, Rounding::Even).unwrap().with_overflow(Overflow::Saturate);
    let cases = [
        (
            Multiplier::matrix(&rows, &[signed, unsigned]).unwrap().output(clamped).bias(&[5.into()]),
            "'[8, -1; 4089, -511]' --matrix --input-width s9,u7 --output-bits 11:4 --rounding even --overflow saturate --bias 5",
            &["x0", "x1"][..],
        ),
        (Multiplier::fir(&rows.concat(), signed).valid(true), "8,-1,4089,-511 --fir --input-width s9 --valid", &["x"]),
        (
            Multiplier::new(&rows[0], signed)
                .modulo(10.into())
                .lazy(2)
                .divide_by(10.into())
                .input_max(99.into())
                .pass_through(3),
            "8,-1 --input-width s9 --modulo 10 --lazy 2 --divide-by 10 --input-max 99 --pass-through 3",
            &["x"],
        ),
    ];
    for (multiplier, flags, inputs) in cases {
        let module = multiplier.build("m").unwrap();
        assert_eq!(module.text, Scratch::new().run(&format!("emit {flags} --module m")).ok());
        assert_eq!(Vec::from_iter(module.inputs.iter().map(|port| &port.name)), inputs);
        assert_eq!(module.prove().unwrap(), Proof::Proved);
    }
    assert_holds(&Multiplier::matrix(&rows, &[signed]).unwrap_err().to_string(), &["row 1 has 2 entries"]);
}
