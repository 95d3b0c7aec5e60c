//! Values and places as LLVM instructions.

use inkwell::IntPredicate;
use inkwell::module::Linkage;
use inkwell::types::{BasicType, BasicTypeEnum, IntType, StructType, VectorType};
use inkwell::values::{
    BasicMetadataValueEnum, BasicValue, BasicValueEnum, FunctionValue, IntValue, PointerValue,
    VectorValue,
};

use super::function::{Built, Emitter};
use super::{add_attributes, names, pointers};
use crate::lir::runtime::{Field, Register, Routine};
use crate::lir::{Blend, Comparison, Lane, Member, Operator, POINTER, Place, Table, Type, Value};

impl<'c> Emitter<'_, 'c> {
    pub fn ty(&self, ty: Type) -> BasicTypeEnum<'c> {
        match ty {
            Type::Pointer => pointers::pointer_type(self.context).into(),
            _ => self.int_type(ty.bits()).into(),
        }
    }

    fn int_type(&self, bits: u32) -> IntType<'c> {
        match bits {
            1 => self.context.bool_type(),
            8 => self.context.i8_type(),
            16 => self.context.i16_type(),
            32 => self.context.i32_type(),
            _ => self.context.i64_type(),
        }
    }

    pub fn int(&self, value: &Value) -> Built<IntValue<'c>> {
        self.value(value).map(BasicValueEnum::into_int_value)
    }

    fn pointer(&self, value: &Value) -> Built<PointerValue<'c>> {
        self.value(value).map(BasicValueEnum::into_pointer_value)
    }

    fn untyped(&self, pointer: PointerValue<'c>) -> Built<BasicValueEnum<'c>> {
        self.builder
            .build_pointer_cast(pointer, pointers::pointer_type(self.context), "")
            .map(Into::into)
    }

    pub fn address(&self, place: &Place) -> Built<PointerValue<'c>> {
        let (base, index) = match place {
            Place::Var(var) => return Ok(self.slots[var.0]),
            Place::Cell(_, pointer, index) => (self.pointer(pointer)?, self.int(index)?),
            Place::Entry(_, table, index) => (self.table(*table), self.int(index)?),
            Place::Field(field, window) => return self.field(*field, window),
            Place::Register(register) => {
                (self.registers(), self.int(&Value::index(register.number() as i64))?)
            }
        };
        pointers::element(&self.builder, self.ty(place.ty()), base, index)
    }

    /// Each pointer of a `bf_window` has eight bytes to itself on every target.
    fn field(&self, field: Field, window: &Value) -> Built<PointerValue<'c>> {
        let [i16, i32, i64] = [16, 32, 64].map(|bits| self.int_type(bits).as_basic_type_enum());
        let side = self.structure("bf_side", &[i64, i32, i32]).array_type(0).into();
        let ty = self.structure("bf_window", &[i64, i64, i64, i64, i32, i16, i16, side]);
        let path = match field {
            Field::Sites => vec![0, 0],
            Field::Parent => vec![0, 2],
            Field::Filled => vec![0, 3],
            Field::Count => vec![0, 4],
            Field::Low(axis) => vec![0, 7, axis, 0],
            Field::Extent(axis) => vec![0, 7, axis, 1],
            Field::At(axis) => vec![0, 7, axis, 2],
        };
        let path =
            Vec::from_iter(path.iter().map(|&i| self.int_type(32).const_int(i as u64, false)));
        let window = self.pointer(&window.clone().to(Type::Pointer))?;
        pointers::member(&self.builder, ty.into(), window, &path)
    }

    fn lane(&self, Lane { site, row, sites, member }: &Lane) -> Built<PointerValue<'c>> {
        let (cell, mut members) = (self.ty(self.job.module.cell), Vec::new());
        let mut name = String::from("site");
        for Member { name: member, cells } in &site.members {
            members.push(if *cells > 1 { cell.array_type(*cells as u32).into() } else { cell });
            name += &format!(".{member}");
        }
        let member = self.int_type(32).const_int(*member as u64, false);
        let (ty, path) =
            (self.structure(&name, &members), [self.int(&Value::index(*sites))?, member]);
        pointers::member(&self.builder, ty.into(), self.pointer(row)?, &path)
    }

    fn structure(&self, name: &str, members: &[BasicTypeEnum<'c>]) -> StructType<'c> {
        self.context.get_struct_type(name).unwrap_or_else(|| {
            let ty = self.context.opaque_struct_type(name);
            ty.set_body(members, false);
            ty
        })
    }

    pub fn value(&self, value: &Value) -> Built<BasicValueEnum<'c>> {
        let builder = &self.builder;
        Ok(match value {
            Value::Constant(Type::Pointer, _) => {
                pointers::pointer_type(self.context).const_null().into()
            }
            Value::Constant(ty, bits) => self.int_type(ty.bits()).const_int(*bits, false).into(),
            Value::Get(place) => {
                let loaded = pointers::load(builder, self.ty(place.ty()), self.address(place)?)?;
                if self.job.module.is_for_reading {
                    loaded.set_name(names::of_place(place));
                }
                loaded
            }
            Value::Table(number) => self.untyped(self.table(*number))?,
            Value::Advance(pointer, cells) => {
                let cell = self.ty(self.job.module.cell);
                let (pointer, cells) = (self.pointer(pointer)?, self.int(cells)?);
                self.untyped(pointers::element(builder, cell, pointer, cells)?)?
            }
            Value::Lane(lane) => self.untyped(self.lane(lane)?)?,
            Value::Binary(operator, a, b) => self.binary(*operator, a, b)?.into(),
            Value::Compare(comparison, a, b) => {
                let predicate = match (comparison, a.ty()) {
                    (Comparison::Equal, _) => IntPredicate::EQ,
                    (Comparison::NotEqual, _) => IntPredicate::NE,
                    (Comparison::Less, Type::Index) => IntPredicate::SLT,
                    (Comparison::Less, _) => IntPredicate::ULT,
                    (Comparison::AtLeast, Type::Index) => IntPredicate::SGE,
                    (Comparison::AtLeast, _) => IntPredicate::UGE,
                };
                builder.build_int_compare(predicate, self.int(a)?, self.int(b)?, "")?.into()
            }
            Value::Convert(Type::Pointer, address) => {
                let pointer = pointers::pointer_type(self.context);
                builder.build_int_to_ptr(self.int(address)?, pointer, "")?.into()
            }
            Value::Convert(ty, value) => match (self.value(value)?, self.int_type(ty.bits())) {
                (BasicValueEnum::PointerValue(pointer), ty) => {
                    builder.build_ptr_to_int(pointer, ty, "")?.into()
                }
                (value, ty) => {
                    builder.build_int_cast_sign_flag(value.into_int_value(), ty, false, "")?.into()
                }
            },
            Value::Select(test, then, otherwise) => {
                let (test, then) = (self.int(test)?, self.value(then)?);
                builder.build_select(test, then, self.value(otherwise)?, "")?
            }
            Value::Odds(value, _) | Value::Argument(_, value) => self.value(value)?,
            Value::Runtime(routine, arguments) => {
                self.call(self.routine(routine, arguments), arguments)?
            }
            Value::Call(number) => {
                self.call(self.job.declare(self.context, self.llvm, *number), &[POINTER.get()])?
            }
            Value::Matches(at, bytes, stop) => {
                self.matches(self.pointer(at)?, *bytes, *stop)?.into()
            }
            Value::LowestBit(bits) => self.count_zeros("llvm.cttz.i64", bits)?.into(),
            Value::HighestBit(bits) => {
                let top = self.context.i64_type().const_int(63, false);
                builder.build_xor(self.count_zeros("llvm.ctlz.i64", bits)?, top, "")?.into()
            }
        })
    }

    fn binary(&self, operator: Operator, a: &Value, b: &Value) -> Built<IntValue<'c>> {
        let (builder, is_signed) = (&self.builder, a.ty() == Type::Index);
        let (a, b) = (self.int(a)?, self.int(b)?);
        match operator {
            Operator::Add => builder.build_int_add(a, b, ""),
            Operator::Sub => builder.build_int_sub(a, b, ""),
            Operator::Mul => builder.build_int_mul(a, b, ""),
            Operator::Div if is_signed => builder.build_int_exact_signed_div(a, b, ""),
            Operator::Div => builder.build_int_unsigned_div(a, b, ""),
            Operator::And => builder.build_and(a, b, ""),
            Operator::Or => builder.build_or(a, b, ""),
            Operator::ShiftRight => builder.build_right_shift(a, b, false, ""),
        }
    }

    /// A call with no result gives `false`.
    fn call(&self, function: FunctionValue<'c>, arguments: &[Value]) -> Built<BasicValueEnum<'c>> {
        let arguments =
            arguments.iter().map(|argument| self.value(argument).map(BasicMetadataValueEnum::from));
        let call = self.builder.build_call(function, &arguments.collect::<Built<Vec<_>>>()?, "")?;
        let nothing = self.context.bool_type().const_zero();
        Ok(call.try_as_basic_value().basic().unwrap_or(nothing.into()))
    }

    fn function_named(
        &self,
        name: &str,
        result: Option<Type>,
        arguments: &[Value],
    ) -> FunctionValue<'c> {
        self.llvm.get_function(name).unwrap_or_else(|| {
            let parameters: Vec<_> =
                arguments.iter().map(|argument| self.ty(argument.ty()).into()).collect();
            let ty = match result {
                Some(result) => self.ty(result).fn_type(&parameters, false),
                None => self.context.void_type().fn_type(&parameters, false),
            };
            self.llvm.add_function(name, ty, None)
        })
    }

    fn routine(&self, routine: &Routine, arguments: &[Value]) -> FunctionValue<'c> {
        let function = self.function_named(routine.name, routine.result, arguments);
        if !routine.returns {
            add_attributes(self.context, function, &["noreturn"]);
        }
        function
    }

    fn count_zeros(&self, intrinsic: &str, bits: &Value) -> Built<IntValue<'c>> {
        let arguments = [bits.clone(), Value::Constant(Type::Bool, 1)];
        let count =
            self.call(self.function_named(intrinsic, Some(Type::Index), &arguments), &arguments)?;
        Ok(count.into_int_value())
    }

    fn load_vector(&self, at: PointerValue<'c>, bytes: u32) -> Built<VectorValue<'c>> {
        let bits = self.job.module.cell.bits();
        let vector = self.int_type(bits).vec_type(bytes * 8 / bits);
        let cells = pointers::load(&self.builder, vector.into(), at)?;
        _ = cells.as_instruction_value().map(|load| load.set_alignment(1));
        Ok(cells.into_vector_value())
    }

    pub fn blend(&self, Blend { at, other, masks }: &Blend) -> Built<()> {
        let (builder, at) = (&self.builder, self.pointer(at)?);
        let mask = |number: i64| {
            let cells = Value::index(number * i64::from(128 / self.job.module.cell.bits()));
            self.load_vector(self.pointer(&Value::Table(*masks).advanced(cells))?, 16)
        };
        let kept = builder.build_and(self.load_vector(at, 16)?, mask(0)?, "")?;
        let taken = builder.build_and(self.load_vector(self.pointer(other)?, 16)?, mask(1)?, "")?;
        let sum = builder.build_int_add(builder.build_int_add(kept, taken, "")?, mask(2)?, "")?;
        _ = builder
            .build_store(pointers::pointing_to(builder, sum.get_type().into(), at)?, sum)?
            .set_alignment(1);
        Ok(())
    }

    /// Cells are compared whole, and the result is then taken a byte at a time, as `pmovmskb` does.
    fn matches(&self, at: PointerValue<'c>, bytes: u32, stop: u64) -> Built<IntValue<'c>> {
        let builder = &self.builder;
        let cell = self.int_type(self.job.module.cell.bits());
        let lanes = bytes * 8 / cell.get_bit_width();
        let cells = self.load_vector(at, bytes)?;
        let stops = VectorType::const_vector(&vec![cell.const_int(stop, false); lanes as usize]);
        let equal = builder.build_int_compare(IntPredicate::EQ, cells, stops, "")?;
        let spread = builder.build_int_s_extend(equal, cell.vec_type(lanes), "")?;
        let byte_vector = self.context.i8_type().vec_type(bytes);
        let spread = builder.build_bit_cast(spread, byte_vector, "")?.into_vector_value();
        // Older versions of LLVM do not recognise WebAssembly's instruction for this, and take the bytes one by one.
        if self.job.is_wasm() {
            let name = "llvm.wasm.bitmask.v16i8";
            let ty = self.context.i32_type().fn_type(&[byte_vector.into()], false);
            let bitmask = self
                .llvm
                .get_function(name)
                .unwrap_or_else(|| self.llvm.add_function(name, ty, None));
            if let Some(bits) =
                builder.build_call(bitmask, &[spread.into()], "")?.try_as_basic_value().basic()
            {
                return builder.build_int_z_extend(
                    bits.into_int_value(),
                    self.context.i64_type(),
                    "",
                );
            }
        }
        let signs =
            builder.build_int_compare(IntPredicate::SLT, spread, byte_vector.const_zero(), "")?;
        let bits = builder.build_bit_cast(signs, self.int_type(bytes), "")?.into_int_value();
        builder.build_int_z_extend_or_bit_cast(bits, self.context.i64_type(), "")
    }

    fn registers(&self) -> PointerValue<'c> {
        if let Some(registers) = self.own_registers {
            return registers;
        }
        let name = "bf_registers";
        let ty = self.context.i64_type().array_type(Register::COUNT as u32);
        let known = self.llvm.get_global(name);
        known.unwrap_or_else(|| self.llvm.add_global(ty, None, name)).as_pointer_value()
    }

    fn table(&self, number: usize) -> PointerValue<'c> {
        let name = format!("table{number}");
        let global = self.llvm.get_global(&name).unwrap_or_else(|| {
            let contents = match &self.job.module.tables[number] {
                Table::Text(bytes) => self.context.const_string(bytes, true),
                Table::Words(words) => {
                    let ty = self.int_type(32);
                    let word = |&word: &i32| ty.const_int((word as u32).into(), false);
                    ty.const_array(&words.iter().map(word).collect::<Vec<_>>())
                }
                Table::Numbers(bits, values) => {
                    let ty = self.int_type(*bits);
                    ty.const_array(
                        &values.iter().map(|&value| ty.const_int(value, false)).collect::<Vec<_>>(),
                    )
                }
            };
            let global = self.llvm.add_global(contents.get_type(), None, &name);
            global.set_initializer(&contents);
            global.set_constant(true);
            global.set_linkage(Linkage::Private);
            global
        });
        global.as_pointer_value()
    }
}
